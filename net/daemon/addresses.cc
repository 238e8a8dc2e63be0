#include "net/daemon/addresses.h"

#include "absl/strings/str_cat.h"
#include "config/file/reader.h"
#include "config/text/values.h"
#include "core/membership.h"
#include "core/status_macros.h"
#include "net/port.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"

namespace pushsum::net {
namespace {

nlohmann::json BookEntry(const config::Endpoint& endpoint) {
  return {{"address", endpoint.address}, {"metrics", endpoint.metrics}};
}

config::Endpoint FromBookEntry(const nlohmann::json& entry) {
  return {entry.at("address"), "", "", entry.at("metrics")};
}

absl::Status ApplyBook(const std::string& path, Deployment& deployment) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text, ReadBytes(path));
  config::Cluster& cluster = deployment.cluster;
  try {
    const nlohmann::json book = nlohmann::json::parse(text);
    for (config::AgentConfig& agent : cluster.agents) {
      const nlohmann::json& agents = book.at("agents");
      if (agents.contains(agent.id)) {
        agent.endpoint = FromBookEntry(agents[agent.id]);
      } else if (agent.endpoint.address.empty()) {
        return absl::InvalidArgumentError(absl::StrCat(
            cluster.path, ": agent '", agent.id,
            "' has no address yet; `pushsum reload` finds one and starts it"));
      }
    }
    cluster.proxy = FromBookEntry(book.at("proxy"));
    cluster.coordinator = FromBookEntry(book.at("coordinator"));
    cluster.dashboard = book.at("dashboard");
    deployment.launcher = book.at("launcher");
    if (book.contains("features")) {
      cluster.task.features = book["features"].get<size_t>();
    }
    if (book.contains("classes")) book["classes"].get_to(cluster.task.classes);
  } catch (const nlohmann::json::exception& error) {
    return absl::InvalidArgumentError(absl::StrCat(
        path, ": not an address book from `pushsum up`: ", error.what()));
  }
  return absl::OkStatus();
}

// A program listens on loopback unless it is told otherwise.
void CompleteEndpoint(config::Endpoint& endpoint, const std::string& fallback) {
  if (endpoint.address.empty()) {
    endpoint.address = IsLoopback(endpoint.listen) ? endpoint.listen : fallback;
  }
  if (endpoint.control.empty()) endpoint.control = endpoint.address;
  if (!endpoint.listen.empty()) return;
  const auto dialled = config::ParseHostPort(endpoint.address);
  endpoint.listen = IsLoopback(endpoint.address) || !dialled.ok()
                        ? endpoint.address
                        : absl::StrCat("127.0.0.1:", dialled->port);
}

}  // namespace

std::string AddressBook::ToJson() const {
  nlohmann::json book = {{"agents", nlohmann::json::object()},
                         {"proxy", BookEntry(proxy)},
                         {"coordinator", BookEntry(coordinator)},
                         {"dashboard", dashboard},
                         {"launcher", launcher}};
  for (const auto& [id, endpoint] : agents) {
    book["agents"][id] = BookEntry(endpoint);
  }
  if (features) book["features"] = *features;
  if (!classes.empty()) book["classes"] = classes;
  return book.dump(1) + "\n";
}

absl::StatusOr<Deployment> LoadDeployment(const std::string& config_path,
                                          const std::string& book_path) {
  Deployment deployment;
  config::Cluster& cluster = deployment.cluster;
  PUSHSUM_ASSIGN_OR_RETURN(cluster, config::LoadCluster(config_path));
  if (cluster.protocol.membership == MembershipMode::kHeal &&
      cluster.agents.size() > kMaxHealingAgents) {
    return absl::InvalidArgumentError(absl::StrCat(
        cluster.path, ": ", cluster.agents.size(), " agents are more than the ",
        kMaxHealingAgents, " that can heal; set `membership: fixed`"));
  }
  if (cluster.dashboard.empty()) cluster.dashboard = kDefaultDashboard;
  if (!book_path.empty()) {
    PUSHSUM_RETURN_IF_ERROR(ApplyBook(book_path, deployment));
  }
  for (size_t k = 0; k < cluster.agents.size(); ++k) {
    CompleteEndpoint(cluster.agents[k].endpoint, DefaultAgentAddress(k));
  }
  CompleteEndpoint(cluster.proxy, kDefaultProxy);
  CompleteEndpoint(cluster.coordinator, kDefaultCoordinator);
  return deployment;
}

}  // namespace pushsum::net
