// What a member sends over one link.

#ifndef PUSHSUM_CORE_CYCLE_PUSH_H_
#define PUSHSUM_CORE_CYCLE_PUSH_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/cycle/parcel.h"
#include "core/message.h"
#include "core/time.h"

namespace pushsum {

// What a member says about itself with every push.
struct PushHeader {
  // The number of coordinates, which both ends must agree on: see
  // Mixing::shape.
  uint32_t dimension = 0;
  // The round that opened its window (see core/agreement.h), or 0.
  uint64_t window_since = 0;
  // The highest alert number that it has raised or heard of. A member raises an
  // alert when it is about to give up on a link. All who hear of it push
  // quickly, which gives a link that is merely lossy many more chances to
  // deliver.
  uint32_t alert = 0;
  // See Pacer::HearPulse.
  uint64_t pulse = 0;
  // A change of input has been added to the mass of this epoch.
  bool disturbed = false;
  // Some member of this epoch is a bare Agent, which takes no part in cycles.
  bool beside_bare_agent = false;

  bool operator==(const PushHeader&) const = default;
};

// No total claims to be older than this, so that no clock can overflow.
inline constexpr Duration kOldestTotal = std::chrono::hours(24 * 365 * 100);

struct Push {
  enum class Kind : uint8_t {
    kRound,      // A round of the agent, with its sums.
    kHeartbeat,  // A round whose sums are left out.
    // No new round. Of `message`, only the incarnation and the number of the
    // latest round are set.
    kParcels,
  };

  Kind kind = Kind::kRound;
  Message message;
  // Unset in a message from a bare Agent, such as a daemon of version 0.1.
  std::optional<PushHeader> header;
  ParcelPtr part;   // Null unless the recipient is the parent in the up tree.
  ParcelPtr total;  // Null unless it is a child in the down tree.
  // How long ago the root made the total, less the time spent on links.
  Duration total_age{};
};

// A push that owns its message, for transports that hold pushes back.
class StoredPush {
 public:
  StoredPush() = default;
  explicit StoredPush(const Push& push) { Assign(push); }

  void Assign(const Push& push) {
    message_.Assign(push.message);
    push_ = push;
    push_.message = {};
  }

  Push view() const {
    Push push = push_;
    push.message = message_.view();
    return push;
  }

 private:
  Push push_;
  StoredMessage message_;
};

// Says which neighbours get which pieces of one tick's output. A round goes to
// every out-neighbour, but parcels go only along the trees. Recipients are
// named by their AgentKey.
struct Routing {
  bool GetsPart(uint64_t recipient) const { return part_to == recipient; }
  bool GetsTotal(uint64_t recipient) const {
    return std::ranges::binary_search(total_to, recipient);
  }
  bool Reaches(uint64_t recipient) const {
    return to_all || GetsPart(recipient) || GetsTotal(recipient);
  }

  // The push without the parcels that are for others.
  Push For(uint64_t recipient, Push push) const {
    if (!GetsPart(recipient)) push.part.reset();
    if (!GetsTotal(recipient)) push.total.reset();
    return push;
  }

  bool to_all = false;
  std::optional<uint64_t> part_to;
  std::vector<uint64_t> total_to;  // Sorted.
};

// All that a member sends in one tick.
struct Outgoing {
  bool Reaches(uint64_t recipient) const { return routing.Reaches(recipient); }
  Push For(uint64_t recipient) const { return routing.For(recipient, push); }

  Push push;  // With both parcels.
  Routing routing;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_PUSH_H_
