// pushsum status, watch and wait.

#include <memory>

#include "cli/client/await.h"
#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/progress.h"
#include "cli/output/text.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct WatchFlags {
  ClientFlags client;
  bool json = false;
  uint64_t count = 0;
};

absl::Status Watch(const WatchFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(flags.client));
  Progress progress(stdout);
  uint64_t seen = 0;
  absl::Status status = client.Follow(
      {.max_coordinates = flags.json ? 0 : Progress::kCoordinates},
      [&](const v1::ClusterStatus& now) {
        if (flags.json) {
          Print(net::ToText(net::ToJson(now)) + "\n");
        } else {
          progress.Show(now);
        }
        return std::fflush(stdout) == 0 && ++seen != flags.count;
      });
  progress.Keep();
  return status;
}

}  // namespace

void AddStatus(Command& program) {
  Command command = program.Sub(
      "status", "Show a running cluster as it is now",
      "pushsum status\npushsum status --json --coordinator hub.lan:7300\n"
      "pushsum status --address 127.0.0.1:7400");
  auto connection = std::make_shared<ClientFlags>();
  auto result = std::make_shared<ResultFlags>();
  result->AddTo(command);
  auto choice = std::make_shared<AgentChoice>();
  choice->AddTo(command);
  connection->AddTo(command);
  command.Action([=]() -> absl::Status {
    if (!choice->address.empty()) {
      PUSHSUM_ASSIGN_OR_RETURN(const AgentClient agent,
                               AgentClient::Open(*connection, *choice));
      PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus view,
                               agent.View(result->max_coordinates()));
      return ShowAgentView(view, *result);
    }
    PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(*connection));
    PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus status,
                             client.Status(result->max_coordinates()));
    return ShowResult(status, *result);
  });
}

void AddWatch(Command& program) {
  Command command =
      program.Sub("watch", "Show a running cluster live, until interrupted",
                  "pushsum watch\npushsum watch --json --count 10");
  auto flags = std::make_shared<WatchFlags>();
  command.Flag("--json", flags->json,
               "Print each status as a JSON object on its own line");
  command.Option("--count N", flags->count,
                 "Stop after N statuses; 0 means no limit");
  flags->client.AddTo(command);
  command.Action([=] { return Watch(*flags); });
}

void AddWait(Command& program) {
  Command command = program.Sub(
      "wait", "Wait until a running cluster has converged, and show it",
      "pushsum wait\npushsum set north 25 && pushsum wait --timeout 10s "
      "--json\npushsum wait --address 127.0.0.1:7400");
  auto connection = std::make_shared<ClientFlags>();
  auto flags = std::make_shared<AwaitFlags>();
  flags->AddTo(command);
  command.Flag("--partial", flags->partial,
               "Also accept an answer for the agents that are left");
  auto choice = std::make_shared<AgentChoice>();
  choice->AddTo(command);
  connection->AddTo(command);
  command.Action([=]() -> absl::Status {
    if (!choice->address.empty()) {
      PUSHSUM_ASSIGN_OR_RETURN(const AgentClient agent,
                               AgentClient::Open(*connection, *choice));
      return AwaitAgent(agent, *flags);
    }
    PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(*connection));
    return AwaitAnswer(client, *flags);
  });
}

}  // namespace pushsum::cli
