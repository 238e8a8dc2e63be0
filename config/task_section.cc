#include "config/task_section.h"

#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// In the order of the enum.
std::vector<std::string> AveragingAlgorithms() {
  return {"plain", "robust", "convergent"};
}

absl::StatusOr<double> ReadTolerance(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(const double tolerance, value.Number());
  if (tolerance >= 1e-14 && tolerance <= 1) return tolerance;
  return value.Error("tolerance is ", value.text(), "; write 1e-14 to 1");
}

}  // namespace

absl::Status ReadTaskSection(const Yaml& task, Cluster& cluster) {
  PUSHSUM_RETURN_IF_ERROR(task.CheckKeys({"kind", "algorithm", "tolerance"}));
  if (const Yaml* kind = task.Find("kind")) {
    PUSHSUM_RETURN_IF_ERROR(kind->Choice({"average"}).status());
  }
  if (const Yaml* algorithm = task.Find("algorithm")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index,
                             algorithm->Choice(AveragingAlgorithms()));
    cluster.protocol.algorithm = static_cast<Algorithm>(index);
  }
  if (const Yaml* tolerance = task.Find("tolerance")) {
    PUSHSUM_ASSIGN_OR_RETURN(cluster.task.tolerance, ReadTolerance(*tolerance));
  }
  return absl::OkStatus();
}

std::vector<std::string> AgentTaskKeys() { return {}; }

absl::Status ReadAgentTask(const Yaml& /*entry*/, const TaskConfig& /*task*/,
                           AgentConfig& /*agent*/) {
  return absl::OkStatus();
}

absl::Status CheckTaskSection(const Yaml& /*root*/, Cluster& /*cluster*/) {
  return absl::OkStatus();
}

YamlValue WriteTaskSection(const Cluster& cluster) {
  const auto algorithm = static_cast<size_t>(cluster.protocol.algorithm);
  YamlValue task = YamlValue::Map();
  task.Set("kind", YamlValue::Text("average"))
      .Set("algorithm", YamlValue::Text(AveragingAlgorithms()[algorithm]));
  if (cluster.task.tolerance) {
    task.Set("tolerance", YamlValue::Number(*cluster.task.tolerance));
  }
  return task;
}

void WriteAgentTask(const AgentConfig& /*agent*/, YamlValue& /*entry*/) {}

}  // namespace pushsum::config
