// Validating a cluster whose inputs or data may stay on the agents' own hosts.

#ifndef PUSHSUM_ANALYSIS_NEEDS_H_
#define PUSHSUM_ANALYSIS_NEEDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// What an agent must be given on its own host. One of the two is set.
struct Need {
  uint32_t agent = 0;
  std::string flag;  // Of pushsum-agentd, where the cluster file names nothing.
  std::string file;  // Named in the cluster file, but absent here.
};

// Like config::SurveyData, but reads only what is here and returns what is not.
// A data file that is named and absent is an error unless the task declares
// `features`, which is the sign that no one sees every file.
absl::StatusOr<std::vector<Need>> SurveyWhatIsHere(config::Cluster& cluster);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_NEEDS_H_
