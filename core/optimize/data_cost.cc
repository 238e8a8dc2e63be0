#include "core/optimize/data_cost.h"

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/vectors.h"
#include "core/random.h"

namespace pushsum {
namespace {

using SparseView =
    Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>>;

SparseView ViewOfRows(const Rows& rows, size_t dimension) {
  return {static_cast<Eigen::Index>(rows.size()),
          static_cast<Eigen::Index>(dimension),
          static_cast<Eigen::Index>(rows.values.size()),
          rows.starts.data(),
          rows.columns.data(),
          rows.values.data()};
}

// out = A x, and out = A' y, for the matrix A of the rows.
void TimesRows(const Rows& rows, std::span<const double> x,
               std::span<double> out) {
  Eigen::VectorXd::Map(out.data(), std::ssize(out)).noalias() =
      ViewOfRows(rows, x.size()) *
      Eigen::VectorXd::Map(x.data(), std::ssize(x));
}

void TimesColumns(const Rows& rows, std::span<const double> y,
                  std::span<double> out) {
  Eigen::VectorXd::Map(out.data(), std::ssize(out)).noalias() =
      ViewOfRows(rows, out.size()).transpose() *
      Eigen::VectorXd::Map(y.data(), std::ssize(y));
}

// The largest eigenvalue of A' W A relative to a diagonal metric, by power
// iteration from `v`, which is left near the eigenvector.
double LargestEigenvalue(const Rows& rows, std::span<const double> weights,
                         std::span<const double> metric, int iterations,
                         std::span<double> v) {
  std::vector<double> along(rows.size());
  double length = 0;
  for (int i = 0; i <= iterations; ++i) {
    TimesRows(rows, v, along);
    for (size_t r = 0; r < along.size(); ++r) along[r] *= weights[r];
    TimesColumns(rows, along, v);
    double square = 0;
    for (size_t c = 0; c < v.size(); ++c) {
      if (metric[c] > 0) v[c] /= metric[c];
      square += metric[c] * v[c] * v[c];
    }
    length = std::sqrt(square);
    if (length == 0) break;
    for (double& value : v) value /= length;
  }
  return length;
}

}  // namespace

DataCost::DataCost(Rows rows, Loss loss)
    : rows_(std::move(rows)), loss_(loss), predictions_(rows_.size()) {
  lengths_.reserve(rows_.size());
  for (size_t r = 0; r < rows_.size(); ++r) {
    lengths_.push_back(Norm(
        std::span(rows_.values)
            .subspan(rows_.starts[r], rows_.starts[r + 1] - rows_.starts[r])));
  }
}

absl::StatusOr<double> DataCost::Evaluate(std::span<const double> x,
                                          std::span<double> subgradient) {
  TimesRows(rows_, x, predictions_);
  std::vector<double> slopes(rows_.size());
  double sum = 0;
  for (size_t r = 0; r < rows_.size(); ++r) {
    const Loss::Point point = loss_.At(predictions_[r], rows_.labels[r]);
    sum += point.value;
    slopes[r] = point.slope;
  }
  TimesColumns(rows_, slopes, subgradient);
  for (double& value : subgradient) value /= weight();
  return sum / weight();
}

double DataCost::CurvatureOfRow(size_t row, double caution) const {
  return loss_.Curvature(predictions_[row], rows_.labels[row], caution) /
         weight();
}

bool DataCost::Hessian(double caution, std::span<double> triangle) {
  if (!loss_.smooth()) return false;
  std::ranges::fill(triangle, 0.0);
  // One outer product for each row. A general sparse product would do both
  // halves, and build a sparse result for what is a dense matrix.
  for (size_t r = 0; r < rows_.size(); ++r) {
    const double curvature = CurvatureOfRow(r, caution);
    const int* columns = rows_.columns.data() + rows_.starts[r];
    const double* values = rows_.values.data() + rows_.starts[r];
    const int count = rows_.starts[r + 1] - rows_.starts[r];
    for (int i = 0; i < count; ++i) {
      double* line = &triangle[Packed(columns[i], 0)];
      const double factor = curvature * values[i];
      for (int j = 0; j <= i; ++j) line[columns[j]] += factor * values[j];
    }
  }
  return true;
}

bool DataCost::Diagonal(bool uniform, std::span<double> diagonal) {
  if (!loss_.smooth()) return false;
  std::vector<double> weights(rows_.size());
  std::ranges::fill(diagonal, uniform ? 1.0 : 0.0);
  for (size_t r = 0; r < rows_.size(); ++r) {
    weights[r] = CurvatureOfRow(r, 1);
    for (int k = rows_.starts[r]; !uniform && k < rows_.starts[r + 1]; ++k) {
      diagonal[rows_.columns[k]] +=
          weights[r] * rows_.values[k] * rows_.values[k];
    }
  }
  const bool cold = stiffest_.empty();
  if (cold) {
    Random random(1);
    for (double entry : diagonal) {
      stiffest_.push_back(entry > 0 ? random.Uniform() / std::sqrt(entry) : 0);
    }
  }
  const double factor =
      LargestEigenvalue(rows_, weights, diagonal, cold ? 16 : 3, stiffest_);
  for (double& entry : diagonal) entry *= factor;
  return true;
}

std::optional<double> DataCost::Excess(double radius) const {
  double sum = 0;
  for (size_t r = 0; r < rows_.size(); ++r) {
    // A convex loss is furthest above its tangent at one end of the range.
    const Loss::Point here = loss_.At(predictions_[r], rows_.labels[r]);
    const auto above = [&](double shift) {
      return loss_.At(predictions_[r] + shift, rows_.labels[r]).value -
             here.value - here.slope * shift;
    };
    sum += std::max(above(radius * lengths_[r]), above(-radius * lengths_[r]));
  }
  return sum / weight();
}

Growth DataCost::growth() const {
  Growth growth{.nonnegative = true};
  const double steepest = loss_.Steepest();
  if (!std::isfinite(steepest)) return growth;
  for (size_t r = 0; r < rows_.size(); ++r) {
    const double label = rows_.labels[r];
    constexpr double kFarAway = 1e3 * kLargestDatum;
    growth.lipschitz += steepest * lengths_[r] / weight();
    growth.rise += std::max(loss_.At(kFarAway, label).slope, 0.0) / weight();
    growth.fall += std::max(-loss_.At(-kFarAway, label).slope, 0.0) / weight();
    if (loss_.classifies()) continue;
    const double rounded = loss_.kind == Loss::Kind::kHuber ? loss_.delta : 0;
    growth.offset += steepest * (std::abs(label) + rounded) / weight();
  }
  return growth;
}

double DataCost::CurvatureBound() const {
  return loss_.Curvature(0, 0, 1) * Dot(lengths_, lengths_) / weight();
}

}  // namespace pushsum
