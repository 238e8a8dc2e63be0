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
};

class Refusals {
 public:
  // `why` finishes the sentence "refused a message from SENDER: ".
  void Note(Refusal cause, const std::string& sender, const std::string& why);

  // Every cause by name, with its count.
  void Count(google::protobuf::Map<std::string, uint64_t>& counts) const;

  // A sentence for each sender that was refused in the last few seconds.
  std::vector<std::string> Recent() const;

 private:
  struct Warning {
    std::string text;
    Instant last{};
  };

  std::array<uint64_t, 8> counts_{};
  std::map<std::string, Warning> warnings_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_REFUSALS_H_
