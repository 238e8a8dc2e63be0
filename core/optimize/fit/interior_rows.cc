#include "core/optimize/fit/interior_rows.h"

#include <algorithm>
#include <cmath>

namespace pushsum::fit {

InteriorRows::Slopes InteriorRows::SlopesOf(double label) const {
  if (loss_.kind == Loss::Kind::kHinge) {
    return label > 0 ? Slopes{-weight_, 0} : Slopes{0, weight_};
  }
  if (loss_.kind == Loss::Kind::kAbsolute) return {-weight_, weight_};
  return {-weight_ * loss_.quantile, weight_ * (1 - loss_.quantile)};
}

void InteriorRows::Centre(Variables& v, double residual, double label,
                          double mu) const {
  const auto [low, high] = SlopesOf(label);
  const double m = mu / (high - low);
  const double smaller =
      m + 2 * m * m / (std::abs(residual) + std::hypot(residual, 2 * m));
  v.over = smaller + std::max(residual, 0.0);
  v.under = smaller + std::max(-residual, 0.0);
  v.headroom = mu / v.over;
  v.legroom = mu / v.under;
}

void InteriorRows::AddSystem(const Row& row, const Variables& v,
                             double residual, Sums& sums) const {
  const auto [low, high] = SlopesOf(row.label);
  const double alpha =
      v.headroom < v.legroom ? high - v.headroom : low + v.legroom;
  double* totals = sums.totals.data();
  totals[kLoss] += residual * (residual > 0 ? high : low);
  totals[kGap] += residual * (residual > 0 ? v.headroom : -v.legroom);
  totals[kProducts] += v.over * v.headroom + v.under * v.legroom;
  totals += kSystemScalars;
  row.AddTo(totals, alpha);
  row.AddTo(totals + columns_, v.stiffness * residual);
  row.AddProductsTo(totals + 2 * columns_, v.stiffness);
}

void InteriorRows::AddPrediction(const Row& row, const Variables& v,
                                 Sums& sums) const {
  double* totals = sums.totals.data();
  totals[kSecondOrder] += (v.d_under - v.d_over) * v.d_alpha;
  totals += kPredictionScalars;
  row.AddTo(totals, -v.stiffness * v.d_alpha *
                        (v.d_over / v.headroom + v.d_under / v.legroom));
  row.AddTo(totals + columns_, v.stiffness * (1 / v.legroom - 1 / v.headroom));
}

void InteriorRows::Aim(Variables& v, double d_residual, double over_goal,
                       double under_goal, Sums& sums) {
  const double over_alone = over_goal / v.headroom - v.over;
  const double under_alone = under_goal / v.legroom - v.under;
  v.d_alpha = v.stiffness * (d_residual + v.slip - over_alone + under_alone);
  v.d_over = over_alone + v.over / v.headroom * v.d_alpha;
  v.d_under = under_alone - v.under / v.legroom * v.d_alpha;
  sums.peak = std::max({sums.peak, -v.d_over / v.over, -v.d_under / v.under,
                        v.d_alpha / v.headroom, -v.d_alpha / v.legroom});
}

std::optional<Pass> InteriorRows::PassFor(const Request& request,
                                          const Rows& rows) {
  const Question question = request.question;
  const size_t scalars = question == Question::kPredict   ? 0
                         : question == Question::kCorrect ? 1
                                                          : 2;
  if (request.numbers.size() != scalars + columns_) return std::nullopt;
  if (question == Question::kCentre) variables_.assign(rows.size(), {});
  if (variables_.size() != rows.size()) return std::nullopt;
  const double scalar = request.numbers[0];
  const double* vector = request.numbers.data() + scalars;

  Pass pass;
  if (question == Question::kPredict) {
    pass.totals = kPredictionScalars + 2 * columns_;
    pass.add = [this, &rows, vector](size_t r, Sums& sums) {
      const Row row(rows, r);
      Aim(variables_[r], row.Times(vector), 0, 0, sums);
      AddPrediction(row, variables_[r], sums);
    };
  } else if (question == Question::kCorrect) {
    pass.add = [this, &rows, scalar, vector](size_t r, Sums& sums) {
      Variables& v = variables_[r];
      Aim(v, Row(rows, r).Times(vector), scalar + v.d_over * v.d_alpha,
          scalar - v.d_under * v.d_alpha, sums);
    };
  } else {
    pass.totals = kSystemScalars + 2 * columns_ + Packed(columns_, 0);
    const double give = request.numbers[1];
    pass.add = [this, &rows, question, scalar, give, vector](size_t r,
                                                             Sums& sums) {
      const Row row(rows, r);
      const double residual = row.Times(vector) - row.label;
      Variables& v = variables_[r];
      if (question == Question::kCentre) {
        Centre(v, residual, row.label, scalar);
      } else {
        v.over += scalar * v.d_over;
        v.under += scalar * v.d_under;
        v.headroom -= scalar * v.d_alpha;
        v.legroom += scalar * v.d_alpha;
      }
      v.slip = residual - (v.over - v.under);
      v.stiffness = 1 / (v.over / v.headroom + v.under / v.legroom + give);
      AddSystem(row, v, residual, sums);
    };
  }
  return pass;
}

}  // namespace pushsum::fit
