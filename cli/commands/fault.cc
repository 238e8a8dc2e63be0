// pushsum fault set, list, clear, partition and heal.

#include <memory>

#include "absl/strings/str_split.h"
#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/fault_values.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/codec.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct FaultFlags {
  ClientFlags client;
  std::string proxy;
  bool json = false;
  std::string link;
  std::vector<std::string> words;
  bool one_way = false;
  std::optional<Duration> lasts;
};

std::string DescribeLinks(const v1::ProxyStatus& status) {
  std::vector<std::vector<std::string>> rows = {
      {"link", "offered", "dropped", "forwarded", "faults"}};
  for (const v1::ProxyLink& link : status.links()) {
    std::string faults = link.cut() ? "CUT " : "";
    for (const auto& [key, value] :
         config::FormatFaults(net::DecodeFaults(link.faults()))) {
      absl::StrAppend(&faults, key, "=", value, " ");
    }
    rows.push_back({absl::StrCat(link.sender(), " -> ", link.recipient()),
                    absl::StrCat(link.offered()),
                    absl::StrCat(link.dropped() + link.overflowed()),
                    absl::StrCat(link.forwarded()),
                    faults.empty() ? "none" : faults});
  }
  return FormatTable(rows);
}

// Makes the calls in turn, and shows the links as the last one left them.
template <typename Request>
absl::Status CallProxy(
    const FaultFlags& flags,
    grpc::Status (v1::Proxy::Stub::*method)(grpc::ClientContext*,
                                            const Request&, v1::ProxyStatus*),
    const std::vector<Request>& requests) {
  PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(flags.client));
  net::Destination proxy{flags.proxy, net::Identity::Proxy()};
  if (proxy.address.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus cluster, client.Status(1));
    proxy.address = cluster.proxy_address();
  }
  if (proxy.address.empty()) {
    return config::Invalid(
        "this cluster's links do not run through a proxy; add `faults: {loss: "
        "0}` to its file and start it again");
  }
  v1::ProxyStatus links;
  for (const Request& request : requests) {
    PUSHSUM_ASSIGN_OR_RETURN(links, client.Call(proxy, method, request));
  }
  Print(flags.json ? net::ToText(net::ToJson(links)) + "\n"
                   : DescribeLinks(links));
  return absl::OkStatus();
}

// A copy of the request for each link that the text names.
template <typename Request>
absl::StatusOr<std::vector<Request>> ForLinks(const std::string& text,
                                              const Request& request) {
  if (text.empty() || text == "all" || text == "*") return std::vector{request};
  if (text.find('>') == std::string::npos) {
    return config::Invalid(config::Quoted(text),
                           " is not a link; write 'a -> b' in quotes, or all");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto links, config::ParseLinks(text));
  std::vector<Request> requests;
  for (const config::NamedLink& link : links) {
    Request& added = requests.emplace_back(request);
    if (link.from != "*") added.set_sender(link.from);
    if (link.to != "*") added.set_recipient(link.to);
  }
  return requests;
}

absl::Status SetFaults(const FaultFlags& flags) {
  Faults faults;
  for (const std::string& word : flags.words) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos) {
      return config::Invalid(config::Quoted(word),
                             " is not KEY=VALUE; write, say, loss=0.5");
    }
    PUSHSUM_RETURN_IF_ERROR(config::ParseFault(
        word.substr(0, equals), word.substr(equals + 1), faults));
  }
  v1::SetFaultsRequest request;
  *request.mutable_faults() = net::EncodeFaults(faults);
  if (flags.lasts) request.set_for_seconds(Seconds(*flags.lasts));
  PUSHSUM_ASSIGN_OR_RETURN(const auto requests, ForLinks(flags.link, request));
  return CallProxy(flags, &v1::Proxy::Stub::SetFaults, requests);
}

absl::Status ListFaults(const FaultFlags& flags) {
  return CallProxy(flags, &v1::Proxy::Stub::GetStatus, {v1::StatusRequest()});
}

absl::Status ClearFaults(const FaultFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const auto choices,
                           ForLinks(flags.link, v1::LinkChoice()));
  return CallProxy(flags, &v1::Proxy::Stub::ClearFaults, choices);
}

absl::Status PartitionAgents(const FaultFlags& flags) {
  v1::PartitionRequest request;
  request.set_one_way(flags.one_way);
  for (const std::string& word : flags.words) {
    const std::vector<std::string> ids =
        absl::StrSplit(word, ',', absl::SkipEmpty());
    request.add_groups()->mutable_agents()->Add(ids.begin(), ids.end());
  }
  return CallProxy(flags, &v1::Proxy::Stub::Partition, {request});
}

absl::Status HealLinks(const FaultFlags& flags) {
  return CallProxy(flags, &v1::Proxy::Stub::Heal, {v1::HealRequest()});
}

}  // namespace

void AddFault(Command& program) {
  Command fault = program.Sub(
      "fault", "Change the faults of a running cluster's links",
      "pushsum fault set 'north -> south' loss=0.9\npushsum fault partition "
      "north south,shed\npushsum fault heal");
  auto flags = std::make_shared<FaultFlags>();
  const auto add = [&](const std::string& name, const std::string& summary,
                       const std::string& examples,
                       absl::Status (*action)(const FaultFlags&)) {
    Command command = fault.Sub(name, summary, examples);
    command.Flag("--json", flags->json, "Print one JSON object");
    command.Option("--proxy HOST:PORT", flags->proxy,
                   "The proxy's address, where there is no coordinator to ask");
    flags->client.AddTo(command);
    command.Action([flags, action] { return action(*flags); });
    return command;
  };
  const std::string link_help =
      "'a -> b', 'a <-> b', 'a -> *', '* -> b' or all";

  Command set = add("set", "Set some faults of a link, and keep its others",
                    "pushsum fault set 'north -> south' loss=90% delay=20ms\n"
                    "pushsum fault set all bandwidth=250kbit --for 10s",
                    SetFaults);
  set.Argument("LINK", flags->link, link_help);
  set.Arguments(
      "FAULT", flags->words,
      "KEY=VALUE, with a key of " + config::Alternatives(config::FaultKeys()));
  set.Parsed(
      "--for TIME",
      [flags](std::string_view text) -> absl::Status {
        PUSHSUM_ASSIGN_OR_RETURN(flags->lasts, config::ParseDuration(text));
        return absl::OkStatus();
      },
      "Undo the change after this long");
  add("list", "Show every link's faults and counts", "pushsum fault list",
      ListFaults);
  add("clear", "Remove the faults and cuts of a link, or of all",
      "pushsum fault clear 'north -> south'\npushsum fault clear", ClearFaults)
      .Argument("LINK", flags->link, link_help, /*required=*/false);
  Command partition = add(
      "partition", "Cut the links between groups of agents",
      "pushsum fault partition a,b c,d\npushsum fault partition --one-way a",
      PartitionAgents);
  partition.Arguments("GROUP", flags->words,
                      "Agents' ids, separated by commas; the agents not named "
                      "form one more group");
  partition.Flag("--one-way", flags->one_way,
                 "Cut only the links from earlier groups to later ones");
  add("heal", "Mend every cut link, and keep the faults", "pushsum fault heal",
      HealLinks);
}

}  // namespace pushsum::cli
