// The mean loss of a linear model over an agent's rows.

#ifndef PUSHSUM_CORE_OPTIMIZE_DATA_COST_H_
#define PUSHSUM_CORE_OPTIMIZE_DATA_COST_H_

#include <cstddef>
#include <vector>

#include "core/optimize/cost.h"
#include "core/optimize/loss.h"
#include "core/optimize/rows.h"

namespace pushsum {

class DataCost final : public Cost {
 public:
  // Requires at least one row, and every column within x. An intercept is a
  // last column of ones.
  DataCost(Rows rows, Loss loss);

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override;
  double weight() const override { return static_cast<double>(rows_.size()); }
  bool Hessian(double caution, std::span<double> triangle) override;
  bool Diagonal(bool uniform, std::span<double> diagonal) override;
  std::optional<double> Excess(double radius) const override;
  Growth growth() const override;

  // Requires a smooth loss: no Hessian has an eigenvalue above this.
  double CurvatureBound() const;

 private:
  double CurvatureOfRow(size_t row, double caution) const;

  Rows rows_;
  Loss loss_;
  std::vector<double> lengths_;      // Of the rows.
  std::vector<double> predictions_;  // At the x last evaluated.
  std::vector<double> stiffest_;     // Where the power iteration left off.
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DATA_COST_H_
