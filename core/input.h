// Checks an input that is given to a running agent.

#ifndef PUSHSUM_CORE_INPUT_H_
#define PUSHSUM_CORE_INPUT_H_

#include <cstddef>
#include <span>

#include "absl/status/status.h"

namespace pushsum {

// Whether both `value` and value * weight are under kLargestInput in size.
bool IsUsableInput(double value, double weight);

// Says why an input cannot replace one of `size` numbers at this weight.
absl::Status CheckInput(std::span<const double> input, size_t size,
                        double weight = 1);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_INPUT_H_
