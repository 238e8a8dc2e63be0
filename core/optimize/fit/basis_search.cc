// Finds a Basis whose Gram matrix is well conditioned, by passes of
// Gram-Schmidt that touch only the columns that need it. Well-behaved data
// takes one cycle, and keeps its columns.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/fit/matrices.h"
#include "core/optimize/fit/stage.h"

namespace pushsum::fit {
namespace {

// A column is replaced if earlier ones leave less than this share of it.
constexpr double kLeastOwnShare = 1e-2;
// What is left of a column is rounding if it is under this share of the columns
// that it was made from.
constexpr double kRoundingShare = 2e-15;
constexpr int kMostPasses = 100;

class BasisSearch final : public Stage {
 public:
  explicit BasisSearch(Fitting& fitting) : fit_(fitting) {}

  Request Start() override { return {Question::kGram, {fit_.basis.Encode()}}; }

  std::optional<Request> Next(const Sums& sums) override {
    const Eigen::MatrixXd gram =
        MeanMatrix(fit_, sums.totals) + Ridge() * RidgeMatrix(fit_);
    fit_.basis_units.clear();
    for (Eigen::Index c = 0; c < gram.rows(); ++c) {
      const double unit =
          gram(c, c) > 0 ? std::sqrt(gram(c, c)) : fit_.survey.units[c];
      fit_.basis_units.push_back(unit > 0 ? unit : 1);
    }
    std::vector<Basis::Replacement> changes = Orthogonalize(gram);
    if (changes.empty()) return std::nullopt;
    if (++passes_ == kMostPasses) {
      fit_.progress.outcome = Outcome::kNoProof;
      return std::nullopt;
    }
    for (auto& change : changes) fit_.basis.Replace(std::move(change));
    return Start();
  }

 private:
  // The penalties hold coefficients in place as further rows would. This is
  // their curvature, in units of the loss's usual one.
  double Ridge() const {
    const auto& [l1, l2, intercept, set] = fit_.options.regularizer;
    const Loss& loss = fit_.options.loss;
    const double spread = fit_.survey.label_spread;
    if (!loss.smooth()) return l2 * spread + l1 * l1;
    return l2 * std::max(1.0, spread / loss.Steepest());
  }

  // A Cholesky factorization of the Gram matrix, scaled to a unit diagonal,
  // that passes over each column that it finds a replacement for.
  std::vector<Basis::Replacement> Orthogonalize(const Eigen::MatrixXd& gram) {
    const std::vector<double>& units = fit_.basis_units;
    std::vector<Basis::Replacement> changes;
    std::vector<bool> skipped(units.size());
    for (const Basis::Replacement& replaced : fit_.basis.replacements()) {
      skipped[replaced.column] =
          replaced.vanishes || Vanishes(replaced, gram, changes);
    }
    Eigen::MatrixXd upper(gram.rows(), gram.rows());
    std::vector<Eigen::Index> kept;
    for (size_t turn = 0; turn < units.size(); ++turn) {
      const auto c = static_cast<Eigen::Index>(fit_.basis.ColumnAt(turn));
      if (skipped[c] || gram(c, c) == 0) continue;
      const Eigen::Index size = std::ssize(kept);
      Eigen::VectorXd overlap(size);
      for (Eigen::Index i = 0; i < size; ++i) {
        overlap[i] = gram(kept[i], c) / units[kept[i]] / units[c];
      }
      overlap = SolveUpperTransposed(upper, overlap);
      const double own = std::sqrt(std::max(1 - overlap.squaredNorm(), 0.0));
      const Eigen::VectorXd shares = SolveUpper(upper, overlap);
      if (own >= kLeastOwnShare * std::max(1.0, shares.norm())) {
        upper.col(size).head(size) = overlap;
        upper(size, size) = own;
        kept.push_back(c);
        continue;
      }
      std::vector<double> y(units.size());
      y[c] = 1;
      for (Eigen::Index i = 0; i < size; ++i) {
        y[kept[i]] = -shares[i] * units[c] / units[kept[i]];
      }
      changes.push_back({static_cast<size_t>(c), false, fit_.basis.ToX(y)});
      changes.back().shares[c] = 0;
    }
    return changes;
  }

  // If only rounding is left of a column, adds the change that says so.
  bool Vanishes(Basis::Replacement replaced, const Eigen::MatrixXd& gram,
                std::vector<Basis::Replacement>& changes) const {
    const std::vector<double>& units = fit_.survey.units;
    double rounding = kRoundingShare * units[replaced.column];
    for (size_t c = 0; c < units.size(); ++c) {
      rounding += kRoundingShare * std::abs(replaced.shares[c]) * units[c];
    }
    const auto column = static_cast<Eigen::Index>(replaced.column);
    if (gram(column, column) > rounding * rounding) return false;
    // A share that is only rounding here could be large in a small column's
    // units, and the penalty would take it seriously.
    for (size_t c = 0; c < units.size(); ++c) {
      if (std::abs(replaced.shares[c]) * units[c] < rounding / kLeastOwnShare) {
        replaced.shares[c] = 0;
      }
    }
    replaced.vanishes = true;
    changes.push_back(std::move(replaced));
    return true;
  }

  Fitting& fit_;
  int passes_ = 0;
};

}  // namespace

std::unique_ptr<Stage> MakeBasisSearch(Fitting& fitting) {
  return std::make_unique<BasisSearch>(fitting);
}

}  // namespace pushsum::fit
