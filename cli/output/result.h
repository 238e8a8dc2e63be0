// A cluster's status as the result of a command.

#ifndef PUSHSUM_CLI_OUTPUT_RESULT_H_
#define PUSHSUM_CLI_OUTPUT_RESULT_H_

#include <string>

#include "absl/status/status.h"
#include "config/cluster.h"
#include "pushsum/v1/status.pb.h"
#include "runtime/command.h"

namespace pushsum::cli {

// The most coefficients of a model that are shown to people.
inline constexpr uint32_t kMostNamedCoordinates = 64;

struct ResultFlags {
  bool json = false;
  std::string output;

  void AddTo(Command& command);

  // The coordinates that are needed of each vector; 0 for all.
  uint32_t max_coordinates() const {
    return json || !output.empty() ? 0 : kMostNamedCoordinates;
  }
};

// Says on standard error which method `auto` took, and why.
void ExplainChoices(const config::Cluster& cluster);

// The status for people.
std::string DescribeStatus(const v1::ClusterStatus& status);

// One line, such as "converging  round 31  spread 2.1e-05".
std::string Headline(const v1::ClusterStatus& status);

// Prints the status and saves its estimate, as the flags ask.
absl::Status ShowResult(const v1::ClusterStatus& status,
                        const ResultFlags& flags);

// The same for one agent's view, which AgentClient::View makes.
absl::Status ShowAgentView(const v1::ClusterStatus& view,
                           const ResultFlags& flags);

// One line, such as "20.875  converged, 8 members, answer 12, 0.4s old".
std::string DescribeAnswer(const v1::Answer& answer);

// The error of a command that was to end with an answer, and did not.
absl::Status NotConverged(const v1::ClusterStatus& status,
                          const std::string& limit);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_RESULT_H_
