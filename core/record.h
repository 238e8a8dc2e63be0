// Link-state records: what each agent says that it hears.

#ifndef PUSHSUM_CORE_RECORD_H_
#define PUSHSUM_CORE_RECORD_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "core/random.h"

namespace pushsum {

// An agent's id, shortened to a fixed size.
constexpr uint64_t AgentKey(std::string_view id) { return Mix(0, id); }

// A life is one run of an agent, from one start to one stop. A record describes
// a life, and names the other lives that it hears. So nothing depends on which
// of two incarnations is later, and a clock that was set back does no harm.
constexpr uint64_t LifeOf(uint64_t agent_key, uint64_t incarnation) {
  return Mix(agent_key, incarnation);
}

// The incarnation for an agent that is starting. It is above `previous` (0 if
// unknown), usually above all earlier ones, and random enough never to repeat.
constexpr uint64_t NextIncarnation(uint64_t previous, uint64_t unix_seconds,
                                   uint64_t entropy) {
  constexpr int kRandomBits = 30;
  const uint64_t after_previous = (previous >> kRandomBits) + 1;
  const uint64_t stamp =
      unix_seconds > after_previous ? unix_seconds : after_previous;
  return stamp << kRandomBits | Scramble(entropy) >> (64 - kRandomBits);
}

struct Record {
  uint64_t agent = 0;  // AgentKey of the owner.
  uint64_t incarnation = 0;
  uint64_t sequence = 0;        // Raised by the owner with every change.
  bool left = false;            // The owner has shut down cleanly.
  std::vector<uint64_t> hears;  // The lives on its working in-links.

  uint64_t life() const { return LifeOf(agent, incarnation); }
  uint64_t version() const { return Mix(life(), sequence); }

  // An upper bound on its size in a message.
  size_t bytes() const { return 40 + 8 * hears.size(); }
};

// Records never change, so simulated agents can share them.
using RecordPtr = std::shared_ptr<const Record>;

}  // namespace pushsum

#endif  // PUSHSUM_CORE_RECORD_H_
