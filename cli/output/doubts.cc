#include "cli/output/doubts.h"

#include <filesystem>

#include "config/file/reader.h"
#include "config/table/input_file.h"
#include "core/status_macros.h"
#include "runtime/log.h"

namespace pushsum::cli {

absl::StatusOr<config::Cluster> LoadAndWarn(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(config::Cluster cluster, config::LoadCluster(path));
  for (const std::string& doubt : cluster.doubts) {
    Log(Level::kWarning, "header", doubt, ". It is read as data.");
  }
  for (const config::AgentConfig& agent : cluster.agents) {
    // A pipe can be read only once.
    std::error_code ignored;
    if (agent.input_file.empty() ||
        !std::filesystem::is_regular_file(agent.input_file, ignored)) {
      continue;
    }
    const std::string text =
        config::ReadSensorText(agent.input_file).value_or("");
    if (const auto doubt =
            config::DoubtAboutInputFile(text, agent.input_file)) {
      Log(Level::kWarning, "header", *doubt);
    }
  }
  return cluster;
}

}  // namespace pushsum::cli
