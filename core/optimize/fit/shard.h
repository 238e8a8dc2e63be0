// A member's side of a fit: its rows, and the sums over them.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_SHARD_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_SHARD_H_

#include <cstddef>
#include <optional>
#include <span>

#include "core/optimize/fit/basis.h"
#include "core/optimize/fit/fit.h"
#include "core/optimize/fit/interior_rows.h"
#include "core/optimize/fit/request.h"
#include "core/optimize/fit/row.h"
#include "core/optimize/fit/row_loss.h"

namespace pushsum::fit {

class Shard {
 public:
  Shard(Rows rows, const FitOptions& options);

  size_t size() const { return rows_.size(); }

  // Returns nothing if the request is malformed. The request must outlive the
  // pass, which is valid until the next call.
  std::optional<Pass> PassFor(const Request& request);

 private:
  // The rows in the columns of the basis.
  const Rows& rebased() const {
    return basis_.replacements().empty() ? rows_ : rewritten_;
  }

  std::optional<Pass> Choose(const Request& request);
  Pass GramPass();
  Pass GradientPass(const double* x);
  Pass HessianPass(double caution, const double* y);
  Pass SearchPass(std::span<const double> lengths, const double* y,
                  const double* direction);
  // Adds the loss, its squared slope and its gradient. Returns what follows.
  double* AddGradient(const Row& row, const double* point, Sums& sums);

  Rows rows_;
  FitOptions options_;
  Basis basis_;
  Rows rewritten_;
  RowLoss loss_;
  InteriorRows interior_;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_SHARD_H_
