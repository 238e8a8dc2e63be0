#include "net/push/throttle.h"

#include <algorithm>
#include <utility>

#include "runtime/clock.h"

namespace pushsum::net {

void Throttle::Offer(Link& link) {
  if (!link.has_packet() || std::exchange(link.in_line_, true)) return;
  line_.push_back(&link);
  if (!timer_) Run();
}

void Throttle::Run() {
  timer_.reset();
  const Instant now = Now();
  paid_until_seconds_ = std::max(paid_until_seconds_, Seconds(now - kBurst));
  while (!line_.empty() && paid_until_seconds_ <= Seconds(now)) {
    Link& link = *line_.front();
    line_.pop_front();
    const size_t bytes = link.has_packet() ? link.SendOne(now) : 0;
    if (bandwidth_) paid_until_seconds_ += 8.0 * bytes / *bandwidth_;
    link.in_line_ = link.has_packet();
    if (link.in_line_) line_.push_back(&link);
  }
  if (line_.empty()) return;
  // Waking for every packet of a fast link would cost more than the packets.
  const auto wait = std::chrono::duration<double>(
      std::max(paid_until_seconds_ - Seconds(now), 1e-3));
  timer_ = std::make_shared<Loop::Timer>([this] { Run(); });
  loop_.At(now + std::chrono::ceil<Duration>(wait), timer_);
}

}  // namespace pushsum::net
