// The named quantities of a summary, and what the agents find out about each.

#ifndef PUSHSUM_CORE_FIELD_H_
#define PUSHSUM_CORE_FIELD_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "core/protocol.h"
#include "core/time.h"

namespace pushsum {

// The input of a summary has a number for each field, or this where the agent
// has no reading. Unlike NaN, it equals itself.
inline constexpr double kNoReading = std::numeric_limits<double>::infinity();

struct Field {
  bool operator==(const Field&) const = default;

  std::string name;
  // Readings outside this range are refused. Both ends belong to it.
  double least = -kLargestInput;
  double most = kLargestInput;
  // A reading stops counting at this age.
  std::optional<Duration> expire = {};
  // Each from 0 to 1.
  std::vector<double> quantiles = {};
};

// While the count is 0, nothing after it has a meaning.
struct FieldSummary {
  struct Quantile {
    double level = 0;
    double value = 0;
  };

  std::string name;
  uint64_t count = 0;
  // These two use the agents' weights. The rest count each reading once.
  double sum = 0;
  double mean = 0;
  double min = 0;
  double max = 0;
  // The id of an agent that holds each extreme.
  std::string min_agent;
  std::string max_agent;
  // The population standard deviation: the sum of squares is divided by the
  // count.
  double stddev = 0;
  std::vector<Quantile> quantiles;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_FIELD_H_
