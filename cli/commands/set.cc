// pushsum set.

#include <iostream>
#include <memory>

#include "absl/strings/str_split.h"
#include "cli/client/client.h"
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
  std::string agent;
  std::vector<std::string> values;
  std::string address;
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

// Inputs go straight to the agent: the coordinator only says where it is.
absl::StatusOr<net::Destination> Locate(const Client& client,
                                        const SetFlags& flags) {
  net::Destination agent{flags.address, net::Identity::Agent(flags.agent)};
  if (flags.address.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus status, client.Status(1));
    PUSHSUM_ASSIGN_OR_RETURN(agent, FindAgent(status, flags.agent));
  }
  v1::StatusRequest request;
  request.set_max_coordinates(1);
  PUSHSUM_ASSIGN_OR_RETURN(
      const v1::AgentStatus found,
      client.Call(agent, &v1::Agent::Stub::GetStatus, request));
  if (found.id() == flags.agent) return agent;
  return config::Invalid(agent.address, " is agent ",
                         config::Quoted(found.id()), ", not ",
                         config::Quoted(flags.agent));
}

absl::Status SetInput(const SetFlags& flags) {
  const bool streaming = flags.values == std::vector<std::string>{"-"};
  v1::Input input;
  if (!streaming) {
    PUSHSUM_ASSIGN_OR_RETURN(input, ParseInput(flags.values));
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(flags.client));
  PUSHSUM_ASSIGN_OR_RETURN(const net::Destination agent, Locate(client, flags));
  PUSHSUM_ASSIGN_OR_RETURN(
      const v1::InputsTaken taken,
      streaming ? StreamFromStandardInput(client, agent)
                : client.Call(agent, &v1::Agent::Stub::SetInput, input));
  Print(flags.json
            ? net::ToText({{"id", flags.agent}, {"inputs", taken.count()}}) +
                  "\n"
            : config::Concat(flags.agent, " took ",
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
  command.Argument("AGENT", flags->agent, "The agent's id");
  command.Arguments("VALUE", flags->values,
                    "One number for each coordinate, or - to read an input "
                    "from each line of standard input");
  command.Option("--address HOST:PORT", flags->address,
                 "The agent's address, where there is no coordinator to ask");
  command.Flag("--json", flags->json, "Print one JSON object");
  flags->client.AddTo(command);
  command.Action([=] { return SetInput(*flags); });
}

}  // namespace pushsum::cli
