// What a cluster computes, as one agent sees it.

#ifndef PUSHSUM_CORE_TASK_H_
#define PUSHSUM_CORE_TASK_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/mass.h"
#include "core/schema.h"

namespace pushsum {

struct StepContext {
  // The highest Task::clock() that a neighbour has sent during this epoch.
  uint64_t heard_clock = 0;
  // The agents in this epoch, this one included.
  size_t members = 1;
  // The out-links that carry shares, and the in-links that bring them.
  size_t out_degree = 0;
  size_t in_degree = 0;
  // The sweeps completed during this epoch. A sweep ends once every in-link has
  // delivered a message. It measures the progress of mixing in a way that does
  // not depend on loss or on how often agents tick.
  uint64_t sweeps = 0;
};

// What a task shows besides its estimate.
struct Readout {
  std::optional<double> objective;
  std::optional<double> optimality;
  // This agent's own output in a dispatch.
  std::optional<double> allocation;
  // The members' mean weight in an average. The sum of the weighted inputs is
  // the estimate times this times the number of members.
  std::optional<double> mean_weight;
  // The last iterate, where the estimate is a running average.
  std::vector<double> iterate;
  // Trouble that may pass, such as a cost service that does not answer.
  std::string warning;
  // Why there will be no answer, such as divergence, an infeasible problem, or
  // the limit on rounds. Empty if there is no such reason.
  std::string failure;
  // False when the estimate is no approximation at all, and must not be shown.
  bool has_estimate = true;
  // For a fit to data: what the coordinates of the estimate stand for.
  std::shared_ptr<const Schema> schema;

  // In a dispatch on the tree: the outputs of this agent's units, which add up
  // to `allocation`, and the totals over all members.
  std::vector<double> allocations = {};
  std::optional<double> supply = {};
  std::optional<double> demand = {};
};

// A task turns local data into contributions to the mass, and ratios into an
// estimate. It does no I/O and is called from one thread at a time.
class Task {
 public:
  virtual ~Task() = default;

  // width() is the number of coordinates of mass that the task needs, and
  // dimension() is the number in its estimate.
  virtual size_t width() const = 0;
  virtual size_t dimension() const = 0;

  // Starts an epoch: `mass` has z = 0 and w = 1.
  virtual void Begin(Mass& mass) = 0;

  // Whether Step has anything to do. While false, rounds take a faster path.
  virtual bool wants_step() const = 0;

  // Runs at the end of a round, where Algorithm 4 adds its subgradient. It is
  // skipped while the agent is short of weight, since z / w would magnify
  // whatever is added.
  virtual void Step(Mass& mass, const StepContext& context) = 0;

  // A round number that is sent with every push, for methods whose agents must
  // share one. See StepContext::heard_clock.
  virtual uint64_t clock() const { return 0; }

  // Writes the estimate's coordinates from `first` on. Always finite.
  virtual void Estimate(const Mass& mass, size_t first,
                        std::span<double> out) const = 0;

  // Whether the task's own stopping rule holds: no change of input is waiting,
  // and any optimality measure is within the tolerance. The cluster is
  // `converged` only if this stays true at every agent while their estimates
  // agree.
  virtual bool satisfied() const = 0;

  // Whether rounds should go at full speed even if the estimate stands still.
  virtual bool busy() const { return !satisfied(); }

  // Coordinate c may be off by tolerance() * max(|answer|, Floor(c)), with the
  // largest floor of any member.
  virtual double tolerance() const = 0;
  virtual double Floor(size_t c) const = 0;

  // A movement of coordinate c that is smaller than this is taken for rounding,
  // and does not keep the agent from resting.
  virtual double Noise(const Mass& /*mass*/, size_t /*c*/) const { return 0; }

  // Whether earlier, far larger inputs have left the running sums too coarse
  // for the present ones. The agent asks when the estimate comes to rest, and
  // if so starts a new epoch, which clears the sums.
  virtual bool NeedsFreshSums(const Mass& /*mass*/) const { return false; }

  virtual Readout Read(const Mass& mass) const = 0;

  // Returns the status that SetInput would, but changes nothing.
  virtual absl::Status CheckInput(std::span<const double> /*input*/) const {
    return absl::OkStatus();
  }

  // Changes the live input, or says why not and changes nothing.
  virtual absl::Status SetInput(std::span<const double> input) = 0;
  virtual std::span<const double> input() const = 0;

  // SaveProgress returns what is worth keeping across a restart. Give it to
  // RestoreProgress before the first Begin. Progress of the wrong size is
  // ignored.
  virtual std::vector<double> SaveProgress() const { return {}; }
  virtual void RestoreProgress(std::span<const double> /*progress*/) {}
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_TASK_H_
