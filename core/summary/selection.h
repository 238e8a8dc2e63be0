// Finds the readings of given ranks exactly, in messages of bounded size.
//
// The root asks questions, and the members' replies are merged on their way up.
// A question is about one field's readings within an interval, and is of one of
// two kinds:
//
//   list:   which values are there, and how often does each occur?
//   count:  how many readings lie between each of these edges and the next?
//
// A reply keeps at most kMostBins values. If a list fits, it settles every rank
// in its interval. If not, what remains of it is a fair sample, whose values
// become the edges of a count. That shows which bin holds each rank, and the
// root asks for a list of that bin. So every two cycles divide the number of
// candidates by about kMostBins / 2, however the readings are distributed.

#ifndef PUSHSUM_CORE_SUMMARY_SELECTION_H_
#define PUSHSUM_CORE_SUMMARY_SELECTION_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <utility>
#include <vector>

#include "core/cycle/parcel.h"
#include "core/cycle/payload_reader.h"

namespace pushsum::summary {

inline constexpr size_t kMostBins = 64;

// The most questions in any cycle but the first. Others wait their turn.
inline constexpr size_t kMostQuestions = 64;

// A reply to one question.
struct Histogram {
  struct Bin {
    double value = 0;
    uint64_t count = 0;
  };

  static Histogram Read(PayloadReader& in);
  void Write(Payload& out) const;

  // Merges another reply into this one. If there are too many values, it keeps
  // those with the lowest hashes. Every member keeps the same ones, so their
  // counts are complete.
  void Add(const Histogram& other);

  std::vector<Bin> bins;  // By rising value.
};

struct Question {
  // Asks for a list of all of a field's readings.
  static Question AboutAll(size_t field);

  static Question Read(PayloadReader& in, size_t fields);
  void Write(Payload& out) const;

  bool is_list() const { return edges.size() == 2; }

  // The reply of a member with this reading, which may be kNoReading.
  Histogram Reply(double reading) const;

  size_t field = 0;
  // Rising. The interval includes the first and excludes the last.
  std::vector<double> edges;
};

// The root's side of the search. Ranks count from 0.
class Selection {
 public:
  // Begins to look for some ranks among a field's `count` readings, given the
  // reply to Question::AboutAll. This and Hear return false if the replies
  // contradict each other.
  bool Begin(size_t field, uint64_t count, std::vector<uint64_t> ranks,
             const Histogram& reply);

  // What to ask next. There is nothing once every rank has been found.
  std::vector<Question> Questions() const;
  // Takes a reply to each of those.
  bool Hear(const std::vector<Histogram>& replies);

  double ValueAt(size_t field, uint64_t rank) const {
    return found_.at({field, rank});
  }

 private:
  struct Search {
    Question question;
    uint64_t below = 0;   // The readings under the question's interval.
    uint64_t within = 0;  // Those inside it.
    std::vector<uint64_t> ranks;
  };

  bool Narrow(Search search, const Histogram& reply);

  std::deque<Search> open_;
  std::map<std::pair<size_t, uint64_t>, double> found_;
};

}  // namespace pushsum::summary

#endif  // PUSHSUM_CORE_SUMMARY_SELECTION_H_
