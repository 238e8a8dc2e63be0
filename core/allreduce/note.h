// What the members of an allreduce tell each other in a part or a total.

#ifndef PUSHSUM_CORE_ALLREDUCE_NOTE_H_
#define PUSHSUM_CORE_ALLREDUCE_NOTE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "core/allreduce/array.h"
#include "core/cycle/parcel.h"

namespace pushsum::allreduce {

// What the parts of a cycle hold. core/allreduce/allreduce.h explains each.
enum class Stage : uint8_t { kCompare, kFetch, kGather };

// How many members have given an array of one form for this step, and how many
// of those had the same form at the step before.
struct Vote {
  Form form;
  uint64_t members = 1;
  uint64_t unchanged = 0;
};

struct Note {
  // Gives nothing for a payload that Pack could not have made.
  static std::optional<Note> Unpack(const Payload& payload);
  Payload Pack() const;

  // Adds a child's part of the same cycle.
  void Add(const Note& part);

  // Given the sum of all parts, why an array of this form is refused, if it is.
  // The form that most members give is the right one. An array is refused once
  // the absent members could no longer change that.
  absl::Status Judge(const Form& form) const;

  // A part's own stage. In a total, that of the next parts.
  Stage stage = Stage::kCompare;
  // The last step that is done, or the one whose mean this is a piece of.
  uint64_t step = 0;
  // In a total, the id of the mean that this is a piece of, or that is to be
  // fetched.
  uint64_t mean = 0;
  // In a total, the size of the pieces that the next parts may hold.
  uint64_t piece_bytes = kLeastPieceBytes;

  // These four are sorted. For kCompare, the ids of the means that members
  // hold, and of those that would count their arrays.
  std::vector<uint64_t> held = {};
  std::vector<uint64_t> wanted = {};
  // For kFetch, the members that the mean counts.
  std::vector<uint64_t> counted = {};
  // For kGather, the members that have no array yet.
  std::vector<uint64_t> absent = {};

  std::vector<Vote> votes = {};
  // It has numbers only if there is one vote and nobody is absent. In a total
  // they are a piece of the mean.
  WeightedSum sum = {};
};

}  // namespace pushsum::allreduce

#endif  // PUSHSUM_CORE_ALLREDUCE_NOTE_H_
