#include "core/input.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/protocol.h"

namespace pushsum {

bool IsUsableInput(double value, double weight) {
  return std::abs(value) * std::max(weight, 1.0) < kLargestInput;
}

absl::Status CheckInput(std::span<const double> input, size_t size,
                        double weight) {
  if (input.size() != size) {
    return absl::InvalidArgumentError(
        size == 0
            ? "this task has no input to change"
            : absl::StrCat("inputs here have ", size,
                           size == 1 ? " number" : " numbers", ", not ",
                           input.size(), "; give one for each coordinate"));
  }
  for (double value : input) {
    if (!IsUsableInput(value, weight)) {
      return absl::InvalidArgumentError(
          absl::StrCat(value,
                       " is not a usable input; times its weight it must be a "
                       "finite number under ",
                       kLargestInput));
    }
  }
  return absl::OkStatus();
}

}  // namespace pushsum
