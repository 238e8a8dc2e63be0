// The variables that the interior-point method keeps for each row.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_INTERIOR_ROWS_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_INTERIOR_ROWS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/optimize/fit/request.h"
#include "core/optimize/fit/row.h"
#include "core/optimize/loss.h"
#include "core/optimize/rows.h"

namespace pushsum::fit {

// Each of these losses is two straight pieces. For the residual r = a y - label
// it is the largest of alpha r, for a slope alpha between `low` and `high`.
//
// A row writes r as over - under, both positive, and keeps an alpha strictly
// between the two slopes. At the minimum, both of
//   over (high - alpha)    and    under (alpha - low)
// are zero. The method steers these products towards a shared value mu, and mu
// towards zero. The variables never leave their member.
//
// Near the end, the alphas of rows at their kinks react so strongly to y that
// they would drown all others in the matrix. So `give` lets over - under slip
// from r by that much for each unit that alpha moves. Later steps take it back.
//
//   kCentre   mu, give, y      sets both products to mu, and forms the system
//   kAdvance  length, give, y  moves along the last direction, and forms it
//   kPredict  direction        tries a direction that aims at mu = 0
//   kCorrect  mu, direction    tries one that aims at mu, with the second order
//                              terms of the prediction
//
// For the last two, the peak is the inverse of the longest possible step.
class InteriorRows {
 public:
  // The totals of a system. After them come the sums of alpha a and of the
  // prediction's pull, and then the matrix.
  enum SystemTotal : uint8_t { kLoss, kGap, kProducts, kSystemScalars };
  // A prediction's total is the sum of its second order terms. After it come
  // their pull, and the pull of each unit of mu.
  enum PredictionTotal : uint8_t { kSecondOrder, kPredictionScalars };

  // The loss counts `weight` times.
  InteriorRows(Loss loss, double weight, size_t columns)
      : loss_(loss), weight_(weight), columns_(columns) {}

  // Nothing if the request does not fit. Both arguments must outlive the pass.
  std::optional<Pass> PassFor(const Request& request, const Rows& rows);

 private:
  struct Variables {
    double over = 0;
    double under = 0;
    double headroom = 0;  // high - alpha
    double legroom = 0;   // alpha - low
    // The last direction.
    double d_over = 0;
    double d_under = 0;
    double d_alpha = 0;

    double slip = 0;       // r - (over - under)
    double stiffness = 0;  // How much alpha moves with r.
  };
  struct Slopes {
    double low;
    double high;
  };

  Slopes SlopesOf(double label) const;
  void Centre(Variables& v, double residual, double label, double mu) const;
  void AddSystem(const Row& row, const Variables& v, double residual,
                 Sums& sums) const;
  void AddPrediction(const Row& row, const Variables& v, Sums& sums) const;
  // Finds the direction that takes the two products to these values.
  static void Aim(Variables& v, double d_residual, double over_goal,
                  double under_goal, Sums& sums);

  Loss loss_;
  double weight_;
  size_t columns_;
  std::vector<Variables> variables_;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_INTERIOR_ROWS_H_
