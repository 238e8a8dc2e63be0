#include "core/optimize/sampler.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/optimize/vectors.h"
#include "core/protocol.h"

namespace pushsum {

bool Sampler::Take(Cost& cost, std::span<const double> x) {
  if (!waiting_) next_.point.assign(x.begin(), x.end());
  next_.gradient.assign(x.size(), 0);
  const absl::StatusOr<double> value =
      cost.Evaluate(next_.point, next_.gradient);
  waiting_ = absl::IsUnavailable(value.status());
  if (!value.ok()) {
    // A plain "not yet" has no message, and leaves the last one standing.
    if (!value.status().message().empty()) {
      trouble_ = absl::StrCat(value.status().message());
    }
    return false;
  }
  if (!(std::abs(*value) < kLargestInput) ||
      !AllUnder(next_.gradient, kLargestInput)) {
    trouble_ =
        "the cost gave a value or subgradient that is not a finite number; it "
        "is ignored, and the cost is asked again";
    return false;
  }
  next_.value = *value;
  std::swap(sample_, next_);
  trouble_.clear();
  return true;
}

}  // namespace pushsum
