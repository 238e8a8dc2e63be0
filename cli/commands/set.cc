// pushsum set.

#include <iostream>
#include <memory>

#include "absl/strings/str_split.h"
#include "cli/client/agent_client.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/file/reader.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct SetFlags {
  ClientFlags client;
  AgentChoice agent;
  std::vector<std::string> values;
  bool json = false;
};

absl::StatusOr<v1::Input> ParseInput(const std::vector<std::string>& words) {
  v1::Input input;
  for (const std::string& word : words) {
    PUSHSUM_ASSIGN_OR_RETURN(const double value, config::ParseNumber(word));
    input.add_values(value);
  }
  return input;
}

absl::StatusOr<v1::InputsTaken> StreamFromStandardInput(
    const Client& client, const net::Destination& agent) {
  v1::Agent::Stub stub(client.Dial(agent));
  grpc::ClientContext context;
  v1::InputsTaken taken;
  const auto stream = stub.StreamInputs(&context, &taken);
  absl::Status parsed;
  config::Place place{"standard input"};
  for (std::string line; parsed.ok() && std::getline(std::cin, line);) {
    ++place.line;
    const auto input = ParseInput(
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty()));
    parsed = place.Locate(input.status());
    if (input.ok() && !input->values().empty() && !stream->Write(*input)) break;
  }
  stream->WritesDone();
  if (const grpc::Status end = stream->Finish(); !end.ok()) {
    return client.Explain(agent, end);
  }
  PUSHSUM_RETURN_IF_ERROR(parsed);
  return taken;
}

absl::Status SetInput(const SetFlags& flags) {
  if (flags.agent.id.empty()) return config::Invalid("the agent's id is empty");
  const bool streaming = flags.values == std::vector<std::string>{"-"};
  v1::Input input;
  if (!streaming) {
    PUSHSUM_ASSIGN_OR_RETURN(input, ParseInput(flags.values));
  }
  // Inputs go straight to the agent: the coordinator only says where it is.
  PUSHSUM_ASSIGN_OR_RETURN(const AgentClient opened,
                           AgentClient::Open(flags.client, flags.agent));
  const Client& client = opened.client();
  const net::Destination& agent = opened.agent();
  PUSHSUM_ASSIGN_OR_RETURN(
      const v1::InputsTaken taken,
      streaming ? StreamFromStandardInput(client, agent)
                : client.Call(agent, &v1::Agent::Stub::SetInput, input));
  Print(flags.json
            ? net::ToText({{"id", flags.agent.id}, {"inputs", taken.count()}}) +
                  "\n"
            : config::Concat(flags.agent.id, " took ",
                             Counted(taken.count(), "input"), "\n"));
  return absl::OkStatus();
}

}  // namespace

void AddSet(Command& program) {
  Command command = program.Sub(
      "set", "Change an agent's input, or its demand, while it runs",
      "pushsum set north 22.5\n"
      "pushsum set robot3 1.5 -0.25\n"
      "read-sensor | pushsum set north - --address 127.0.0.1:7400");
  auto flags = std::make_shared<SetFlags>();
  command.Argument("AGENT", flags->agent.id, "The agent's id");
  command.Arguments("VALUE", flags->values,
                    "One number for each coordinate, or - to read an input "
                    "from each line of standard input");
  flags->agent.AddTo(command);
  command.Flag("--json", flags->json, "Print one JSON object");
  flags->client.AddTo(command);
  command.Action([=] { return SetInput(*flags); });
}

}  // namespace pushsum::cli
