#include "core/optimize/fit/row_loss.h"

#include <algorithm>
#include <cmath>

namespace pushsum::fit {

double RowLoss::Evaluate(double label) {
  label_ = label;
  if (loss_.kind == Loss::Kind::kMultinomial) return EvaluateSoftmax();
  const Loss::Point point = loss_.At(predictions_[0], label);
  slopes_[0] = point.slope;
  return point.value;
}

double RowLoss::EvaluateSoftmax() {
  const auto top = static_cast<size_t>(std::ranges::max_element(predictions_) -
                                       predictions_.begin());
  double others = 0;
  for (size_t k = 0; k < chances_.size(); ++k) {
    chances_[k] = std::exp(predictions_[k] - predictions_[top]);
    if (k != top) others += chances_[k];
  }
  const auto truth = static_cast<size_t>(label_);
  for (size_t k = 0; k < chances_.size(); ++k) {
    chances_[k] /= 1 + others;
    complements_[k] = k == top ? others / (1 + others) : 1 - chances_[k];
    slopes_[k] = k == truth ? -complements_[k] : chances_[k];
  }
  return std::log1p(others) + (predictions_[top] - predictions_[truth]);
}

double RowLoss::Curvature(size_t first, size_t second, double caution) const {
  if (loss_.kind != Loss::Kind::kMultinomial) {
    return loss_.Curvature(predictions_[0], label_, caution);
  }
  return chances_[first] *
         (first == second ? complements_[first] : -chances_[second]);
}

}  // namespace pushsum::fit
