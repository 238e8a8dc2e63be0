// Keeps all that one program sends within a bandwidth.

#ifndef PUSHSUM_NET_PUSH_THROTTLE_H_
#define PUSHSUM_NET_PUSH_THROTTLE_H_

#include <cstddef>
#include <deque>
#include <memory>
#include <optional>

#include "core/time.h"
#include "runtime/loop.h"

namespace pushsum::net {

// Links take turns, a packet each. Over any stretch of time they send at most
// the bandwidth's worth of that time and of kBurst, and one packet more.
class Throttle {
 public:
  static constexpr Duration kBurst = std::chrono::milliseconds(10);

  class Link {
   public:
    // Sends one packet, and returns its bytes on the wire.
    virtual size_t SendOne(Instant now) = 0;
    virtual bool has_packet() const = 0;

   protected:
    ~Link() = default;

   private:
    friend Throttle;
    bool in_line_ = false;
  };

  explicit Throttle(Loop& loop) : loop_(loop) {}

  // In bits a second. Without one, every packet goes at once.
  void set_bandwidth(std::optional<double> bandwidth) {
    bandwidth_ = bandwidth;
  }

  // Call when the link may have a packet to send, and Forget before it goes.
  void Offer(Link& link);
  void Forget(Link& link) { std::erase(line_, &link); }

  // Whether any packet is waiting for its turn.
  bool holding() const { return !line_.empty(); }

 private:
  void Run();

  Loop& loop_;
  std::optional<double> bandwidth_;
  std::deque<Link*> line_;
  double paid_until_seconds_ = 0;  // When what has been sent is paid for.
  std::shared_ptr<Loop::Timer> timer_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_THROTTLE_H_
