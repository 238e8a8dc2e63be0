// Each link's loss over its recent rounds.

#ifndef PUSHSUM_COORDINATOR_LOSS_METER_H_
#define PUSHSUM_COORDINATOR_LOSS_METER_H_

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "pushsum/v1/status.pb.h"

namespace pushsum::coordinator {

class LossMeter {
 public:
  // Replaces the link's loss since its recipient started with the recent one.
  void Measure(v1::LinkStatus& link) {
    if (link.state() == v1::LINK_STATE_UNSPECIFIED) return;
    Tally& tally = tallies_[{link.sender(), link.recipient()}];
    if (link.received() < tally.received || link.missed() < tally.missed) {
      tally = {};  // The recipient has restarted.
    }
    const auto received = static_cast<double>(
        link.received() - std::exchange(tally.received, link.received()));
    const auto missed = static_cast<double>(
        link.missed() - std::exchange(tally.missed, link.missed()));
    const double rounds = received + missed;
    if (rounds > 0) {
      const double fade = std::exp(-rounds / kRecentRounds);
      tally.weight = tally.weight * fade + (1 - fade);
      tally.loss += (missed / rounds - tally.loss) * (1 - fade) / tally.weight;
    }
    link.set_loss(link.state() == v1::LINK_STATE_SILENT ? 1 : tally.loss);
  }

 private:
  static constexpr double kRecentRounds = 100;

  struct Tally {
    uint64_t received = 0;
    uint64_t missed = 0;
    double weight = 0;  // How much of a full history there is, from 0 to 1.
    double loss = 0;
  };

  std::map<std::pair<std::string, std::string>, Tally> tallies_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_LOSS_METER_H_
