#include "config/file/task_section.h"

#include "config/file/agents_section.h"
#include "config/file/data_section.h"
#include "config/file/dispatch_section.h"
#include "config/file/objective_section.h"
#include "config/file/sensor_keys.h"
#include "config/method.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// In the order of TaskKind.
std::vector<std::string> TaskKindNames() {
  return {"average", "minimize", "dispatch", "summary", "allreduce"};
}

// In the order of MixingKind.
std::vector<std::string> MixingNames() { return {"gossip", "tree"}; }

absl::Status ReadMixing(const Yaml& section, Cluster& cluster) {
  const Yaml* mixing = section.Find("mixing");
  if (mixing == nullptr) return absl::OkStatus();
  PUSHSUM_ASSIGN_OR_RETURN(const size_t index, mixing->Choice(MixingNames()));
  cluster.protocol.mixing = static_cast<MixingKind>(index);
  if (cluster.task.kind == TaskKind::kMinimize) {
    cluster.task.mixing = cluster.protocol.mixing;
    return absl::OkStatus();
  }
  if (cluster.protocol.mixing == MixingKind::kGossip) return absl::OkStatus();
  if (cluster.task.kind == TaskKind::kDispatch) return absl::OkStatus();
  if (cluster.task.kind != TaskKind::kAverage) {
    return mixing->Error("this task runs only on gossip; remove `mixing`");
  }
  const Yaml* algorithm = section.Find("algorithm");
  if (algorithm == nullptr || algorithm->text() == "convergent")
    return absl::OkStatus();
  return algorithm->Error(
      "`algorithm` chooses a kind of gossip, which the tree ",
      "does not use; remove it, or remove `mixing`");
}

absl::StatusOr<double> ReadTolerance(const Yaml& value, TaskKind kind) {
  const double least = kind == TaskKind::kAverage ? 1e-14 : 1e-12;
  PUSHSUM_ASSIGN_OR_RETURN(const double tolerance, value.Number());
  if (tolerance >= least && tolerance <= 1) return tolerance;
  return value.Error("tolerance is ", value.text(), "; write ", least, " to 1");
}

absl::Status ReadAverageKeys(const Yaml& section, Protocol& protocol) {
  if (const Yaml* cost = section.Find("cost")) {
    return cost->Error("an average has no `cost`; add `kind: minimize`");
  }
  if (const Yaml* fields = section.Find("fields")) {
    return fields->Error("an average has no `fields`; add `kind: summary`");
  }
  PUSHSUM_RETURN_IF_ERROR(
      section.CheckKeys({"kind", "algorithm", "mixing", "tolerance"}));
  if (const Yaml* algorithm = section.Find("algorithm")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index,
                             algorithm->Choice(AveragingAlgorithms()));
    protocol.algorithm = static_cast<Algorithm>(index);
  }
  return absl::OkStatus();
}

absl::Status ReadAllreduceKeys(const Yaml& section, Protocol& protocol) {
  PUSHSUM_RETURN_IF_ERROR(section.CheckKeys({"kind", "mixing"}));
  protocol.mixing = MixingKind::kTree;
  const Yaml* mixing = section.Find("mixing");
  if (mixing == nullptr || mixing->text() == "tree") return absl::OkStatus();
  return mixing->Error("an allreduce runs only on the tree; remove `mixing`");
}

absl::Status ReadMinimizeKeys(const Yaml& section, TaskConfig& task) {
  PUSHSUM_RETURN_IF_ERROR(section.CheckKeys(
      {"kind", "algorithm", "cost", "data", "set", "step", "tolerance",
       "rounds", "features", "classes", "mixing"}));
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml* cost, section.Require("cost"));
  PUSHSUM_RETURN_IF_ERROR(ReadCost(*cost, task));
  PUSHSUM_RETURN_IF_ERROR(ReadDataKeys(section, task));
  if (const Yaml* set = section.Find("set")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.regularizer.set, ReadSet(*set));
  }
  if (const Yaml* step = section.Find("step")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.step, ReadPositiveDatum(*step));
  }
  const Yaml* algorithm = section.Find("algorithm");
  if (algorithm != nullptr) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index,
                             algorithm->Choice(MethodNames()));
    task.method = static_cast<Method>(index);
  }
  return (algorithm ? algorithm : cost)->place().Locate(CheckMethod(task));
}

void WriteMinimizeKeys(const TaskConfig& task, YamlValue& section) {
  section.Set("algorithm", YamlValue::Text(MethodName(task.method)));
  if (task.mixing) {
    const auto mixing = static_cast<size_t>(*task.mixing);
    section.Set("mixing", YamlValue::Text(MixingNames()[mixing]));
  }
  section.Set("cost", WriteCost(task));
  WriteDataKeys(task, section);
  const FeasibleSet& set = task.regularizer.set;
  if (set.compact()) section.Set("set", WriteSet(set));
  if (task.step) section.Set("step", YamlValue::Number(*task.step));
}

// Refuses an agent's keys that the task would not use.
absl::Status CheckAgentKeysApply(const Yaml& entry, const TaskConfig& task) {
  const bool dispatch = task.kind == TaskKind::kDispatch;
  const auto from = [&](CostSource source) {
    return task.kind == TaskKind::kMinimize && task.source == source;
  };
  const bool point = task.kind == TaskKind::kAverage ||
                     task.kind == TaskKind::kSummary ||
                     from(CostSource::kDistance);
  constexpr const char* kWithInput =
      "an average, a summary, a dispatch or `distance`";
  const struct {
    const char* key;
    bool applies;
    const char* owner;
  } rules[] = {
      {"demand", dispatch, "`kind: dispatch`"},
      {"generator", dispatch, "`kind: dispatch`"},
      {"generators", dispatch, "`kind: dispatch`"},
      {"data", from(CostSource::kData), "`kind: minimize` with a loss on data"},
      {"cost-service", from(CostSource::kService), "`loss: custom`"},
      {"weight", point, "an average, a summary or the `distance` loss"},
      {"input", point || dispatch, kWithInput},
      {"input-file", point || dispatch, kWithInput}};
  for (const auto& rule : rules) {
    const Yaml* value = entry.Find(rule.key);
    if (value == nullptr || rule.applies) continue;
    return value->Error("`", rule.key, "` is only for ", rule.owner,
                        "; remove it, or change the task");
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> AveragingAlgorithms() {
  return {"plain", "robust", "convergent"};
}

absl::Status ReadTaskSection(const Yaml& task, Cluster& cluster) {
  TaskConfig& config = cluster.task;
  if (const Yaml* kind = task.Find("kind")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index, kind->Choice(TaskKindNames()));
    config.kind = static_cast<TaskKind>(index);
  }
  if (config.kind == TaskKind::kSummary) return ReadSummaryKeys(task, cluster);
  if (config.kind == TaskKind::kAllreduce)
    return ReadAllreduceKeys(task, cluster.protocol);
  if (const Yaml* tolerance = task.Find("tolerance")) {
    PUSHSUM_ASSIGN_OR_RETURN(config.tolerance,
                             ReadTolerance(*tolerance, config.kind));
  }
  if (config.kind == TaskKind::kDispatch) {
    cluster.protocol.mixing = MixingKind::kTree;
  }
  PUSHSUM_RETURN_IF_ERROR(ReadMixing(task, cluster));
  if (config.kind == TaskKind::kAverage) {
    return ReadAverageKeys(task, cluster.protocol);
  }
  if (const Yaml* rounds = task.Find("rounds")) {
    PUSHSUM_ASSIGN_OR_RETURN(config.rounds, rounds->Count(1, 4'000'000'000));
  }
  if (config.kind == TaskKind::kMinimize) {
    PUSHSUM_RETURN_IF_ERROR(ReadMinimizeKeys(task, config));
    if (RunsOnTree(config)) cluster.protocol.mixing = MixingKind::kTree;
    return absl::OkStatus();
  }
  return task.CheckKeys({"kind", "tolerance", "rounds", "mixing"});
}

std::vector<std::string> AgentTaskKeys() {
  return {"data", "cost-service", "demand", "generator", "generators"};
}

absl::Status ReadAgentTask(const Yaml& entry, const TaskConfig& task,
                           AgentConfig& agent) {
  PUSHSUM_RETURN_IF_ERROR(CheckAgentKeysApply(entry, task));
  LocalProblem& problem = agent.problem;
  if (const Yaml* data = entry.Find("data")) {
    if (!task.data_file.empty()) {
      return data->Error("the task has a data file for all agents; give ",
                         "either that, or each agent its own");
    }
    PUSHSUM_ASSIGN_OR_RETURN(problem.data_file, data->Path());
  }
  if (const Yaml* service = entry.Find("cost-service")) {
    PUSHSUM_ASSIGN_OR_RETURN(problem.cost_service, ReadAddress(*service));
  }
  return ReadAgentDispatch(entry, problem);
}

absl::Status CheckTaskSection(const Yaml& root, Cluster& cluster) {
  const TaskConfig& task = cluster.task;
  const Yaml* inputs = root.Find("inputs");
  if (inputs && task.kind == TaskKind::kMinimize &&
      task.source != CostSource::kDistance) {
    return inputs->Error("the ", LossName(task),
                         " loss uses no `inputs`; remove them");
  }
  if (inputs && task.kind == TaskKind::kAllreduce) {
    return inputs->Error("an allreduce takes its arrays from programs, step ",
                         "by step; remove `inputs`");
  }
  return CheckDispatch(root, cluster);
}

YamlValue WriteTaskSection(const Cluster& cluster) {
  const TaskConfig& task = cluster.task;
  YamlValue section = YamlValue::Map();
  section.Set("kind",
              YamlValue::Text(TaskKindNames()[static_cast<size_t>(task.kind)]));
  if (task.kind == TaskKind::kMinimize) {
    WriteMinimizeKeys(task, section);
  } else if (cluster.protocol.mixing == MixingKind::kTree) {
    section.Set("mixing", YamlValue::Text("tree"));
  } else if (task.kind == TaskKind::kDispatch) {
    section.Set("mixing", YamlValue::Text("gossip"));
  } else if (task.kind == TaskKind::kAverage) {
    const auto algorithm = static_cast<size_t>(cluster.protocol.algorithm);
    section.Set("algorithm", YamlValue::Text(AveragingAlgorithms()[algorithm]));
  }
  if (!task.fields.empty()) section.Set("fields", WriteFields(task.fields));
  if (task.tolerance) {
    section.Set("tolerance", YamlValue::Number(*task.tolerance));
  }
  if (task.rounds) section.Set("rounds", YamlValue::Count(*task.rounds));
  return section;
}

void WriteAgentTask(const AgentConfig& agent, YamlValue& entry) {
  const LocalProblem& problem = agent.problem;
  if (!problem.data_file.empty()) {
    entry.Set("data", YamlValue::Text(problem.data_file));
  }
  if (!problem.cost_service.empty()) {
    entry.Set("cost-service", YamlValue::Text(problem.cost_service));
  }
  WriteAgentDispatch(problem, entry);
}

}  // namespace pushsum::config
