// Agents' inputs from outside the `agents` list: a table, or their index.

#ifndef PUSHSUM_CONFIG_FILE_INPUTS_H_
#define PUSHSUM_CONFIG_FILE_INPUTS_H_

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/file/roster.h"
#include "config/text/errors.h"

namespace pushsum::config {

// Checks that inputs are of one length, and small enough to be summed.
class InputChecker {
 public:
  // An agent without an input passes. Errors name no file or line, which the
  // caller adds.
  absl::Status Check(const AgentConfig& agent) {
    return Check(agent, agent.input);
  }

  // The same for an input that comes from elsewhere.
  absl::Status Check(const AgentConfig& agent, std::span<const double> input);

 private:
  std::string first_id_;
  size_t dimension_ = 0;
};

struct InputRow {
  std::string id;
  std::vector<double> input;
  size_t line = 0;
};

struct InputTable {
  std::string path;
  std::vector<InputRow> rows;
  // A warning if the first row, read as an agent's, could be a header.
  std::string doubt = {};
};

// Decoded text with an id, then a column for each coordinate.
absl::StatusOr<InputTable> ParseInputTable(std::string_view text,
                                           const std::string& path);

// The same for a summary, whose fields the header names. An empty cell is no
// reading, and so is a word such as `NaN`.
absl::StatusOr<InputTable> ParseReadingsTable(std::string_view text,
                                              const std::string& path,
                                              std::span<const Field> fields);

// For a cluster whose agents nothing else names.
absl::Status AddAgentsFromInputs(const InputTable& table, Roster& roster);

// Gives each row to its agent. An agent may have no row, but not two.
absl::Status AssignInputs(InputTable table, Roster& roster);

// Gives the k-th agent the input k in each coordinate, unless it is a relay.
absl::Status AssignIndexInputs(Place place, size_t dimension, Roster& roster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_INPUTS_H_
