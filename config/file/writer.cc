#include "config/file/writer.h"

#include <utility>

#include "config/fault_values.h"
#include "config/file/agents_section.h"
#include "config/file/sensor_keys.h"
#include "config/file/task_section.h"
#include "config/file/topology_section.h"
#include "config/text/bandwidth.h"
#include "config/text/values.h"
#include "config/yaml/writer.h"

namespace pushsum::config {
namespace {

void SetUnlessEmpty(const char* key, const std::string& text, YamlValue& map) {
  if (!text.empty()) map.Set(key, YamlValue::Text(text));
}

void WriteEndpoint(const Endpoint& endpoint, YamlValue& map) {
  for (const EndpointField& field : kEndpointFields) {
    SetUnlessEmpty(field.key, endpoint.*field.member, map);
  }
}

YamlValue WriteAgentEntry(const TaskConfig& task, const AgentConfig& agent) {
  YamlValue entry = YamlValue::Map().OnOneLine();
  entry.Set("id", YamlValue::Text(agent.id));
  WriteAgentInput(task, agent, entry);
  if (agent.weight != 1) entry.Set("weight", YamlValue::Number(agent.weight));
  WriteEndpoint(agent.endpoint, entry);
  WriteAgentTask(agent, entry);
  return entry;
}

YamlValue WriteTopologySection(const Cluster& cluster) {
  YamlValue links = YamlValue::List();
  for (Link link : cluster.links) {
    links.Add(YamlValue::Text(LinkText(cluster, link)));
  }
  const Protocol& protocol = cluster.protocol;
  const bool heals = protocol.membership == MembershipMode::kHeal;
  YamlValue topology = YamlValue::Map();
  topology.Set("membership", YamlValue::Text(heals ? "heal" : "fixed"))
      .Set("heartbeat", YamlValue::Text(FormatDuration(protocol.heartbeat)));
  if (!protocol.give_up_early) {
    topology.Set("give-up", YamlValue::Text(FormatDuration(protocol.give_up)));
  }
  topology.Set("links", std::move(links));
  if (cluster.on_udp()) topology.Set("transport", YamlValue::Text("udp"));
  if (cluster.bandwidth) {
    topology.Set("bandwidth",
                 YamlValue::Text(FormatBandwidth(*cluster.bandwidth)));
  }
  return topology;
}

YamlValue WriteFaultKeys(const Faults& faults) {
  YamlValue map = YamlValue::Map();
  for (const auto& [key, text] : FormatFaults(faults)) {
    const absl::StatusOr<double> number = ParseNumber(text);
    const bool bare = key != "pattern" && key != "max-gap" && number.ok();
    map.Set(key, bare ? YamlValue::Number(*number) : YamlValue::Text(text));
  }
  return map;
}

YamlValue WriteFaultsSection(const Cluster& cluster) {
  YamlValue section = WriteFaultKeys(cluster.faults->general);
  section.Set("seed", YamlValue::Count(cluster.faults->seed));
  YamlValue links = YamlValue::Map();
  for (const auto& [link, own] : cluster.faults->links) {
    links.Set(LinkText(cluster, link), WriteFaultKeys(own).OnOneLine());
  }
  if (links.size() > 0) section.Set("links", std::move(links));
  return section;
}

}  // namespace

std::string WriteCluster(const Cluster& cluster) {
  YamlValue agents = YamlValue::List();
  for (const AgentConfig& agent : cluster.agents) {
    agents.Add(WriteAgentEntry(cluster.task, agent));
  }
  YamlValue root = YamlValue::Map();
  root.Set("name", YamlValue::Text(cluster.name))
      .Set("agents", std::move(agents))
      .Set("topology", WriteTopologySection(cluster))
      .Set("task", WriteTaskSection(cluster));
  if (cluster.faults) root.Set("faults", WriteFaultsSection(cluster));

  YamlValue proxy = YamlValue::Map();
  WriteEndpoint(cluster.proxy, proxy);
  if (proxy.size() > 0) root.Set("proxy", std::move(proxy));
  YamlValue coordinator = YamlValue::Map();
  WriteEndpoint(cluster.coordinator, coordinator);
  SetUnlessEmpty("dashboard", cluster.dashboard, coordinator);
  if (coordinator.size() > 0) root.Set("coordinator", std::move(coordinator));
  return root.ToString();
}

}  // namespace pushsum::config
