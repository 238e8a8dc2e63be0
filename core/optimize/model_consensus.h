// What Newton consensus and gradient tracking share.

#ifndef PUSHSUM_CORE_OPTIMIZE_MODEL_CONSENSUS_H_
#define PUSHSUM_CORE_OPTIMIZE_MODEL_CONSENSUS_H_

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/optimize/optimizer.h"
#include "core/optimize/sampler.h"

namespace pushsum {

// Each agent publishes a quadratic model of its cost around a point x_i. The
// model is a curvature C_i and a linear term C_i x_i - g_i, called the pull,
// where g_i is the gradient at x_i. The estimate minimizes the mean model plus
// the regularizer, and x_i follows the estimate.
//
// Once every x_i equals the estimate, that is the optimum, whatever the
// curvatures. Only changes to a model enter the mass, so an agent that ticks
// more often does not count for more.
class ModelConsensus : public Optimizer {
 public:
  // A quarter of the tolerance is for disagreement, half for the method.
  double tolerance() const final { return options().tolerance / 4; }
  double Floor(size_t /*c*/) const final { return scale_; }
  double Noise(const Mass& /*mass*/, size_t /*c*/) const final;
  bool busy() const override;
  Readout Read(const Mass& mass) const override;

 protected:
  // `slots` is how many numbers the method itself publishes. They start at
  // own_slot(), and the curvature comes first.
  ModelConsensus(std::shared_ptr<Cost> cost, const OptimizerOptions& options,
                 size_t slots);
  size_t own_slot() const { return dimension() + kSharedSlots; }

  // Builds the model at x and publishes it, unless the cost does not answer.
  void Remodel(std::span<const double> x);

  // Publishes the curvature C at the new sample and writes C x to `product`.
  // `previous` is empty after a restart. Returns the largest entry of C.
  virtual double Curve(const Sample& previous, std::span<double> product) = 0;

  // Moves x, a first guess, to the minimizer of the mean model, or returns
  // false while there is none.
  virtual bool Solve(std::span<const double> pull, std::span<double> x) = 0;

  // Bounds any coordinate's error, given the estimate less x_i.
  virtual double ErrorBound(std::span<const double> lag) const = 0;

  // The first says whether the model is good enough for ErrorBound to hold. The
  // second gives the number of sweeps for which that bound must stay within the
  // tolerance.
  virtual bool trusted() const { return true; }
  virtual size_t patience() const = 0;

  // Calls Remodel as it sees fit. `close` says that x_i is near enough, and
  // `drift` is how far the estimate moved in this sweep.
  virtual void Follow(std::span<const double> lag, double drift,
                      bool close) = 0;

  void Restart() override;
  void Sweep() override;

  // Sweep calls it, and so must an override that skips Sweep.
  void NoteModelSize();

  const Sample& sample() const { return sampler_.sample(); }
  // The relative error that the last sweep found, by ErrorBound.
  double error() const { return error_; }
  double mean_cost() const { return mean(dimension() + kValue); }

  // What errors are relative to: the largest coordinate, or for an answer near
  // zero a tenth of the step that an agent would take alone from the origin.
  double scale() const { return scale_; }

 private:
  // These follow the pull.
  enum Slot : uint8_t { kValue, kError, kSlope, kBend, kSharedSlots };

  // The largest entries of the gradient and the curvature at the origin.
  struct Survey {
    std::vector<double> input;
    double slope;
    double bend;
  };

  // Builds the first model of a generation, if the cost answers.
  void Start();

  std::optional<Survey> survey_;
  Sampler sampler_;
  bool modelled_ = false;
  double bend_ = 0;
  double own_pull_ = 0;
  double scale_ = 0;
  double error_ = 1;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_MODEL_CONSENSUS_H_
