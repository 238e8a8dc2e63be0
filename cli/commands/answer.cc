// pushsum answer.

#include <cstdio>
#include <memory>

#include "cli/client/agent_client.h"
#include "cli/commands/commands.h"
#include "cli/output/result.h"
#include "cli/output/text.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct AnswerFlags {
  ClientFlags client;
  AgentChoice agent;
  bool fresh = false;
  bool follow = false;
  uint64_t count = 0;
  Duration timeout = std::chrono::seconds(60);
  bool json = false;
};

absl::Status PrintAnswers(const AnswerFlags& flags) {
  if (flags.count != 0 && !flags.follow) {
    return absl::InvalidArgumentError("--count needs --follow");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const AgentClient agent,
                           AgentClient::Open(flags.client, flags.agent));
  uint64_t printed = 0;
  const auto print = [&](const v1::Answer& answer) {
    Print((flags.json ? net::ToText(net::ToJson(answer))
                      : DescribeAnswer(answer)) +
          "\n");
    return std::fflush(stdout) == 0 && ++printed != flags.count;
  };

  v1::AnswerRequest request;
  request.set_fresh(flags.fresh);
  PUSHSUM_ASSIGN_OR_RETURN(const v1::Answer first,
                           agent.GetAnswer(request, flags.timeout));
  if (!print(first) || !flags.follow) return absl::OkStatus();
  // The stream begins with the latest answer, which may be that one again.
  return agent.WatchAnswers({}, [&](const v1::Answer& answer) {
    return (printed == 1 && answer.sequence() == first.sequence()) ||
           print(answer);
  });
}

}  // namespace

void AddAnswer(Command& program) {
  Command command =
      program.Sub("answer", "Print an agent's latest proved answer",
                  "pushsum answer\n"
                  "pushsum set north 25 && pushsum answer south --fresh\n"
                  "pushsum answer --address 127.0.0.1:7400 --follow --json");
  auto flags = std::make_shared<AnswerFlags>();
  command.Argument("AGENT", flags->agent.id,
                   "The agent's id; by default any agent", /*required=*/false);
  flags->agent.AddTo(command);
  command.Flag(
      "--fresh", flags->fresh,
      "Wait for an answer whose inputs were all read after this command began");
  command.Flag("--follow", flags->follow,
               "Keep printing each new answer on its own line");
  command.Option("--count N", flags->count,
                 "With --follow, stop after N answers; 0 means no limit");
  command.Option("--timeout DURATION", flags->timeout,
                 "Give up if the first answer takes this long");
  command.Flag("--json", flags->json, "Print a JSON object for each answer");
  flags->client.AddTo(command);
  command.Action([=] { return PrintAnswers(*flags); });
}

}  // namespace pushsum::cli
