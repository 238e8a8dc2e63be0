#include "analysis/matrix_run.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pushsum::analysis {

MatrixRun::MatrixRun(const config::Cluster& cluster,
                     std::vector<std::unique_ptr<Task>> tasks,
                     std::optional<uint64_t> seed)
    : links_(cluster.links),
      sim_(cluster, std::move(tasks), {.seed = seed, .threads = 1}),
      coordinates_(std::min(sim_.agent(0).task().dimension(), kMostCompared)),
      delivered_(links_.size()) {
  const size_t nodes = sim_.size() + links_.size();
  psi_.setIdentity(nodes, nodes);
  mass_.setZero(coordinates_ + 1, nodes);
  contributed_ = mass_;
  largest_.setZero(coordinates_ + 1);
  Inject();
}

void MatrixRun::Round() {
  sim_.Round();
  for (size_t k = 0; k < links_.size(); ++k) {
    delivered_[k] = sim_.delivered(links_[k]);
  }
  gaps_.Add(delivered_);
  m_ = RoundMatrix(sim_.size(), links_, delivered_);
  Propagate(psi_, m_);
  Propagate(mass_, m_);
  Inject();
}

// Adds what the agents have newly put in: their inputs, or their subgradients.
void MatrixRun::Inject() {
  for (size_t i = 0; i < sim_.size(); ++i) {
    for (size_t c = 0; c <= coordinates_; ++c) {
      const double all =
          c < coordinates_ ? sim_.agent(i).mass().contribution(c) : 1;
      mass_(c, i) += all - std::exchange(contributed_(c, i), all);
      largest_(c) =
          std::max({largest_(c), std::abs(all), std::abs(mass_(c, i))});
    }
  }
}

double MatrixRun::Mismatch() const {
  double worst = 0;
  for (size_t i = 0; i < sim_.size(); ++i) {
    const Mass& mass = sim_.agent(i).mass();
    for (size_t c = 0; c <= coordinates_; ++c) {
      const double off =
          std::abs((c < coordinates_ ? mass.z(c) : mass.w()) - mass_(c, i));
      if (off > 0) worst = std::max(worst, off / largest_(c));
    }
  }
  return worst;
}

}  // namespace pushsum::analysis
