#include "config/file/reader.h"

#include <algorithm>
#include <utility>

#include "config/file/agents_section.h"
#include "config/file/faults_section.h"
#include "config/file/inputs.h"
#include "config/file/roster.h"
#include "config/file/task_section.h"
#include "config/file/topology_section.h"
#include "config/text/limits.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "config/yaml/yaml.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::Status CheckTopLevelKeys(const Yaml& root) {
  if (!root.is_map()) {
    return root.Error(
        root.is_null() ? "the file is empty" : "this is not a cluster file",
        "; `pushsum init` writes one to start from");
  }
  std::vector<std::string> keys = {"name", "agents", "inputs", "topology",
                                   "task", "faults", "proxy",  "coordinator"};
  return root.CheckKeys(keys, /*free_prefix=*/"x-");
}

absl::StatusOr<std::string> ReadClusterName(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string name, value.Text());
  if (name.empty()) return value.Error("the name is empty; remove `name`");
  PUSHSUM_RETURN_IF_ERROR(value.place().Locate(CheckId(name)));
  return name;
}

absl::Status ReadServices(const Yaml& root, Cluster& cluster) {
  if (const Yaml* proxy = root.Find("proxy")) {
    PUSHSUM_RETURN_IF_ERROR(proxy->CheckKeys(WithEndpointKeys({})));
    PUSHSUM_ASSIGN_OR_RETURN(cluster.proxy, ReadEndpoint(*proxy));
  }
  const Yaml* coordinator = root.Find("coordinator");
  if (!coordinator) return absl::OkStatus();
  PUSHSUM_RETURN_IF_ERROR(
      coordinator->CheckKeys(WithEndpointKeys({"dashboard"})));
  PUSHSUM_ASSIGN_OR_RETURN(cluster.coordinator, ReadEndpoint(*coordinator));
  if (const Yaml* dashboard = coordinator->Find("dashboard")) {
    PUSHSUM_ASSIGN_OR_RETURN(cluster.dashboard, dashboard->text() == "off"
                                                    ? dashboard->Text()
                                                    : ReadAddress(*dashboard));
  }
  return absl::OkStatus();
}

absl::StatusOr<InputTable> ReadInputTable(const Yaml& inputs,
                                          const TaskConfig& task) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string path, inputs.Path());
  PUSHSUM_ASSIGN_OR_RETURN(std::string text, inputs.place().Locate(ReadBytes(
                                                 path, kMaxDataFileBytes)));
  PUSHSUM_ASSIGN_OR_RETURN(text, DecodeText(std::move(text), path));
  return task.kind == TaskKind::kSummary
             ? ParseReadingsTable(text, path, task.fields)
             : ParseInputTable(text, path);
}

// Agents are named by `agents`, or else by the topology, or else by `inputs`.
absl::Status ReadNetwork(const Yaml& root, Roster& roster, Cluster& cluster) {
  if (const Yaml* agents = root.Find("agents")) {
    PUSHSUM_RETURN_IF_ERROR(ReadAgentsSection(*agents, cluster.task, roster));
  }
  const Yaml* inputs = root.Find("inputs");
  const bool by_index = inputs && inputs->text() == "index";
  InputTable table;
  if (inputs && !by_index) {
    PUSHSUM_ASSIGN_OR_RETURN(table, ReadInputTable(*inputs, cluster.task));
  }
  if (const Yaml* topology = root.Find("topology")) {
    PUSHSUM_RETURN_IF_ERROR(
        ReadTopologySection(*topology, table, roster, cluster));
  } else if (roster.size() != 1) {
    return root.Error(
        roster.size() == 0 ? "`agents` and `topology` are" : "`topology` is",
        " missing; add, for example, `topology: {kind: ring}`");
  }
  if (by_index) {
    return AssignIndexInputs(inputs->place(),
                             std::max<size_t>(cluster.task.fields.size(), 1),
                             roster);
  }
  return AssignInputs(std::move(table), roster);
}

absl::StatusOr<Cluster> ReadCluster(const Yaml& root, const std::string& path) {
  PUSHSUM_RETURN_IF_ERROR(CheckTopLevelKeys(root));
  Cluster cluster;
  cluster.path = path;
  if (const Yaml* name = root.Find("name")) {
    PUSHSUM_ASSIGN_OR_RETURN(cluster.name, ReadClusterName(*name));
  }
  if (const Yaml* task = root.Find("task")) {
    PUSHSUM_RETURN_IF_ERROR(ReadTaskSection(*task, cluster));
  }
  if (cluster.protocol.algorithm == Algorithm::kPlain) {
    cluster.protocol.membership = MembershipMode::kFixed;
  }
  Roster roster(cluster.agents);
  PUSHSUM_RETURN_IF_ERROR(ReadNetwork(root, roster, cluster));
  roster.Close();
  if (const Yaml* faults = root.Find("faults")) {
    PUSHSUM_RETURN_IF_ERROR(ReadFaultsSection(*faults, roster, cluster));
  }
  PUSHSUM_RETURN_IF_ERROR(ReadServices(root, cluster));
  PUSHSUM_RETURN_IF_ERROR(CheckTaskSection(root, cluster));
  return cluster;
}

}  // namespace

absl::StatusOr<Cluster> LoadCluster(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string bytes,
                           ReadBytes(path, kMaxClusterFileBytes));
  return ParseCluster(bytes, path);
}

absl::StatusOr<Cluster> ParseCluster(std::string_view text,
                                     const std::string& path) {
  if (text.size() > kMaxClusterFileBytes) {
    return Place{path}.Error("the file is larger than the limit of ",
                             kMaxClusterFileBytes / kMebibyte, " MiB");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::string decoded,
                           DecodeText(std::string(text), path));
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml root, Yaml::Parse(decoded, path));
  return ReadCluster(root, path);
}

absl::StatusOr<uint32_t> FindAgent(const Cluster& cluster,
                                   std::string_view id) {
  const auto found = FindByName(cluster.agents, id, &AgentConfig::id);
  if (found == cluster.agents.end()) return UnknownAgent(cluster.agents, id);
  return found - cluster.agents.begin();
}

}  // namespace pushsum::config
