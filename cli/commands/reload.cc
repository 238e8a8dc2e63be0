// pushsum reload.

#include <algorithm>
#include <memory>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/file/reader.h"
#include "core/status_macros.h"
#include "core/verdict.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct ReloadFlags {
  ClientFlags client;
  std::vector<std::string> agents;
  bool json = false;
};

absl::Status ReloadOne(const Client& client, const net::Destination& program) {
  return client.Call(program, &v1::Admin::Stub::Reload, v1::ReloadRequest())
      .status();
}

// The agents to reload: those that were running, whether they stay or leave,
// and those that the coordinator knows now.
absl::StatusOr<std::vector<net::Destination>> ChooseAgents(
    const ReloadFlags& flags, const v1::ClusterStatus& before,
    v1::ClusterStatus after) {
  for (const v1::AgentStatus& agent : before.agents()) {
    const auto stays = std::ranges::find(*after.mutable_agents(), agent.id(),
                                         &v1::AgentStatus::id);
    if (stays == after.mutable_agents()->end()) {
      *after.add_agents() = agent;
    } else if (agent.up() && !stays->up()) {
      // Until it reloads, it has the cluster's old name or its old address.
      *stays = agent;
    }
  }
  std::vector<std::string> ids = flags.agents;
  for (const v1::AgentStatus& agent : after.agents()) {
    if (flags.agents.empty() && agent.up()) ids.push_back(agent.id());
  }
  std::vector<net::Destination> agents;
  for (const std::string& id : ids) {
    PUSHSUM_ASSIGN_OR_RETURN(agents.emplace_back(), FindAgent(after, id));
  }
  return agents;
}

absl::Status ReloadCluster(const ReloadFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(flags.client));
  PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus before, client.Status(1));
  // These two read the whole file, so a bad one stops here with nothing
  // changed.
  if (!before.launcher_address().empty()) {
    PUSHSUM_RETURN_IF_ERROR(ReloadOne(
        client, {before.launcher_address(), net::Identity::Operator()}));
  }
  PUSHSUM_RETURN_IF_ERROR(ReloadOne(client, client.coordinator()));

  PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus after, client.Status(1));
  PUSHSUM_ASSIGN_OR_RETURN(auto programs, ChooseAgents(flags, before, after));
  if (!after.proxy_address().empty()) {
    programs.insert(programs.begin(),
                    {after.proxy_address(), net::Identity::Proxy()});
  }
  std::vector<std::string> reloaded = {
      client.coordinator().identity.Describe()};
  absl::Status outcome;
  for (const net::Destination& program : programs) {
    const std::string name = program.identity.Describe();
    const absl::Status status = ReloadOne(client, program);
    if (status.ok()) {
      reloaded.push_back(name);
      continue;
    }
    std::fprintf(stderr, "%s: %s\n", name.c_str(),
                 std::string(status.message()).c_str());
    outcome = {status.code(), "some programs keep their old cluster file"};
  }
  Print(flags.json ? net::ToText({{"reloaded", reloaded}}) + "\n"
                   : "reloaded " + ListNames(reloaded) + "\n");
  return outcome;
}

}  // namespace

void AddReload(Command& program) {
  Command command = program.Sub(
      "reload",
      "Make the daemons read the cluster file again, to add or remove agents",
      "pushsum reload\npushsum reload north south");
  auto flags = std::make_shared<ReloadFlags>();
  command.Arguments(
      "AGENT", flags->agents,
      "Reload only these agents; the coordinator and the proxy always reload",
      /*required=*/false);
  command.Flag("--json", flags->json, "Print one JSON object");
  flags->client.AddTo(command);
  command.Action([=] { return ReloadCluster(*flags); });
}

}  // namespace pushsum::cli
