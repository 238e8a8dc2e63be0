// A smooth loss of one row, with one prediction or with one for each class.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_ROW_LOSS_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_ROW_LOSS_H_

#include <cstddef>
#include <span>
#include <vector>

#include "core/optimize/loss.h"

namespace pushsum::fit {

class RowLoss {
 public:
  RowLoss(Loss loss, size_t outputs)
      : loss_(loss),
        predictions_(outputs),
        slopes_(outputs),
        chances_(outputs),
        complements_(outputs) {}

  // Fill these in, and then call Evaluate, which returns the loss.
  std::span<double> predictions() { return predictions_; }
  double Evaluate(double label);

  // The derivatives by the predictions, at the last evaluation.
  double slope(size_t output) const { return slopes_[output]; }
  double Curvature(size_t first, size_t second, double caution) const;

 private:
  double EvaluateSoftmax();

  Loss loss_;
  double label_ = 0;
  std::vector<double> predictions_;
  std::vector<double> slopes_;
  // Each class's probability, and one less that, both to full precision.
  std::vector<double> chances_;
  std::vector<double> complements_;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_ROW_LOSS_H_
