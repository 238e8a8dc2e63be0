// Counts and logs the messages that an agent or the proxy refuses.

#ifndef PUSHSUM_NET_PUSH_REFUSALS_H_
#define PUSHSUM_NET_PUSH_REFUSALS_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/time.h"
#include "google/protobuf/map.h"
#include "net/push/envelope.h"

namespace pushsum::net {

enum class Refusal : uint8_t {
  kMalformed,
  kUnauthorized,
  kOtherCluster,
  kOtherRecipient,
  kNotANeighbour,
  kOtherTask,
  kWrongSize,
  kNotFinite,
  kReplayed,
  kUnknownLink,
};

class Refusals {
 public:
  // `why` finishes the sentence "refused a message from SENDER: ".
  void Note(Refusal cause, const std::string& sender, const std::string& why);

  // Counts it without a word.
  void Tally(Refusal cause) { ++counts_[static_cast<size_t>(cause)]; }

  // For a push that came by no link into the agent whose envelope is `own`.
  void NoteMisdirected(const Envelope& claimed, const Envelope& own);

  // `task` is empty if it is not known.
  void NoteOtherTask(const std::string& sender, const std::string& task,
                     const Envelope& own);

  // Every cause by name, with its count.
  void Count(google::protobuf::Map<std::string, uint64_t>& counts) const;

  // A sentence for each sender that was refused in the last few seconds.
  std::vector<std::string> Recent() const;

 private:
  struct Warning {
    std::string text;
    Instant last{};
  };

  std::array<uint64_t, 10> counts_{};
  std::map<std::string, Warning> warnings_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_REFUSALS_H_
