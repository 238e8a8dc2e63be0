#include "config/file/topology_section.h"

#include <algorithm>
#include <bit>

#include "config/text/bandwidth.h"
#include "config/text/limits.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "core/topologies.h"

namespace pushsum::config {
namespace {

// Keys that mean something only beside one other key, or one kind.
struct TopologyOption {
  const char* key;
  const char* needs_key;
  std::string_view needs_value;
};
constexpr TopologyOption kTopologyOptions[] = {{"columns", "kind", "grid"},
                                               {"degree", "kind", "random"},
                                               {"seed", "kind", "random"},
                                               {"names", "file", ""},
                                               {"two-way", "file", ""}};

absl::Status CheckTopologyKeys(const Yaml& topology) {
  PUSHSUM_RETURN_IF_ERROR(topology.CheckKeys(
      {"links", "file", "kind", "membership", "heartbeat", "give-up", "columns",
       "degree", "seed", "names", "two-way", "transport", "bandwidth"}));
  for (const TopologyOption& option : kTopologyOptions) {
    const Yaml* value = topology.Find(option.key);
    const Yaml* needed = topology.Find(option.needs_key);
    const bool any = option.needs_value.empty();
    if (!value || (needed && (any || needed->text() == option.needs_value))) {
      continue;
    }
    return value->Error("`", option.key, "` goes only with `", option.needs_key,
                        any ? "" : ": ", option.needs_value, "`; remove it");
  }
  return absl::OkStatus();
}

absl::Status ReadMembership(const Yaml& topology, Protocol& protocol) {
  if (const Yaml* membership = topology.Find("membership")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t mode,
                             membership->Choice({"heal", "fixed"}));
    protocol.membership = static_cast<MembershipMode>(mode);
    if (protocol.algorithm == Algorithm::kPlain &&
        protocol.membership == MembershipMode::kHeal) {
      return membership->Error("the plain algorithm cannot heal; write ",
                               "`membership: fixed`, or use `convergent`");
    }
  }
  const Yaml* heartbeat = topology.Find("heartbeat");
  if (heartbeat) {
    PUSHSUM_ASSIGN_OR_RETURN(protocol.heartbeat, heartbeat->Time());
    if (protocol.heartbeat < std::chrono::milliseconds(1) ||
        protocol.heartbeat > std::chrono::hours(1)) {
      return heartbeat->Error("heartbeat is ", heartbeat->text(),
                              "; write 1ms to 1h");
    }
  }
  const Yaml* give_up = topology.Find("give-up");
  if (give_up) {
    PUSHSUM_ASSIGN_OR_RETURN(protocol.give_up, give_up->Time());
    protocol.give_up_early = false;
  }
  if (protocol.give_up >= 2 * protocol.heartbeat) return absl::OkStatus();
  return (give_up ? *give_up : topology)
      .Error("give-up (", FormatDuration(protocol.give_up),
             ") is under two heartbeats (", FormatDuration(protocol.heartbeat),
             " each), so healthy links would count as dead; raise it");
}

absl::Status ReadTransport(const Yaml& topology, Cluster& cluster) {
  if (const Yaml* transport = topology.Find("transport")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t kind,
                             transport->Choice({"grpc", "udp"}));
    cluster.transport = static_cast<TransportKind>(kind);
  }
  if (const Yaml* bandwidth = topology.Find("bandwidth")) {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string text, bandwidth->Text());
    PUSHSUM_ASSIGN_OR_RETURN(cluster.bandwidth,
                             bandwidth->place().Locate(ParseBandwidth(text)));
  }
  return absl::OkStatus();
}

absl::Status ReadLinkList(const Yaml& list, Roster& roster,
                          std::vector<Link>& links) {
  if (!list.is_list() && !list.is_scalar()) {
    return list.Error("`links` takes a list; write [a -> b, b <-> c]");
  }
  for (const Yaml& item :
       list.is_list() ? list.children() : std::span(&list, 1)) {
    if (!item.is_scalar()) {
      return item.Error("a link is written `a -> b`, in quotes if an id holds ",
                        "punctuation; its faults go under `faults.links`");
    }
    PUSHSUM_ASSIGN_OR_RETURN(const std::vector<Link> named,
                             ResolveLinks(item.text(), item.place(), roster));
    links.insert(links.end(), named.begin(), named.end());
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> CountOr(const Yaml* value, uint64_t least,
                                 uint64_t most, uint64_t fallback) {
  return value ? value->Count(least, most) : fallback;
}

absl::StatusOr<std::vector<Link>> GenerateLinks(const Yaml& topology,
                                                uint32_t agents) {
  const Yaml& kind = *topology.Find("kind");
  PUSHSUM_RETURN_IF_ERROR(kind.Choice({"ring", "line", "star", "grid",
                                       "complete", "exponential", "random"})
                              .status());
  PUSHSUM_ASSIGN_OR_RETURN(const uint64_t columns,
                           CountOr(topology.Find("columns"), 1, kMaxAgents, 0));
  PUSHSUM_ASSIGN_OR_RETURN(
      const uint64_t degree,
      CountOr(topology.Find("degree"), 1, kMaxRandomDegree, 3));
  PUSHSUM_ASSIGN_OR_RETURN(const uint64_t seed,
                           CountOr(topology.Find("seed"), 0, UINT64_MAX, 1));
  const std::string& name = kind.text();
  if (name == "ring") return RingLinks(agents);
  if (name == "line") return LineLinks(agents);
  if (name == "star") return StarLinks(agents);
  if (name == "grid") return GridLinks(agents, columns);
  static_assert(kMaxAgents * std::bit_width(kMaxAgents) <= kMaxLinks);
  if (name == "exponential") return ExponentialLinks(agents);
  const uint64_t others = agents - 1;
  const uint64_t each = name == "complete" ? others : std::min(degree, others);
  if (agents * each > kMaxLinks) {
    return kind.Error("this graph has ", agents * each, " links, past the ",
                      "limit of ", kMaxLinks, "; use `kind: exponential`");
  }
  return RandomLinks(agents, each, seed);
}

// "'a', 'b', 'c' and 5 more".
std::string NameComponent(const Cluster& cluster, const Components& components,
                          uint32_t component) {
  constexpr size_t kNamed = 4;
  std::string names;
  size_t members = 0;
  for (size_t agent = 0; agent < cluster.agents.size(); ++agent) {
    if (components.of[agent] != component || ++members > kNamed) continue;
    names += (members > 1 ? ", " : "") + Quoted(cluster.agents[agent].id);
  }
  if (members > kNamed) names += Concat(" and ", members - kNamed, " more");
  return names;
}

absl::Status CheckStronglyConnected(const Cluster& cluster) {
  const Components components = StronglyConnectedComponents(
      Adjacency::Out(cluster.agents.size(), cluster.links));
  if (components.count == 1) return absl::OkStatus();
  // No link leaves the first component, and none enters the last.
  const uint32_t last = components.count - 1;
  const auto member = [&](uint32_t component) -> uint32_t {
    return std::ranges::find(components.of, component) - components.of.begin();
  };
  return Invalid("the graph is not strongly connected: ",
                 NameComponent(cluster, components, 0), " cannot reach ",
                 NameComponent(cluster, components, last),
                 "; add a link such as ",
                 LinkText(cluster, {member(0), member(last)}));
}

absl::Status ReadLinkSource(const Yaml& topology, const Yaml& source,
                            const InputTable& inputs, Roster& roster,
                            Cluster& cluster) {
  if (source.key() == "links") {
    PUSHSUM_RETURN_IF_ERROR(ReadLinkList(source, roster, cluster.links));
  } else if (source.key() == "file") {
    PUSHSUM_RETURN_IF_ERROR(
        ReadTopologyFile(topology, inputs, roster, cluster));
  } else if (!roster.closed()) {
    PUSHSUM_RETURN_IF_ERROR(AddAgentsFromInputs(inputs, roster));
    // Nothing else says whether the first row is an agent's.
    if (!inputs.doubt.empty()) cluster.doubts.push_back(inputs.doubt);
  }
  if (roster.size() == 0) {
    return source.Error("there are no agents; add `agents`, a count or a list");
  }
  if (source.key() == "kind") {
    PUSHSUM_ASSIGN_OR_RETURN(cluster.links,
                             GenerateLinks(topology, roster.size()));
    return absl::OkStatus();
  }
  roster.Close();
  NormalizeLinks(cluster.links);
  return source.place().Locate(CheckStronglyConnected(cluster));
}

}  // namespace

absl::Status ReadTopologySection(const Yaml& topology, const InputTable& inputs,
                                 Roster& roster, Cluster& cluster) {
  if (topology.is_scalar()) {
    return topology.Error("`topology` takes a map; write it like ",
                          "{kind: ring} or {file: links.csv}");
  }
  PUSHSUM_RETURN_IF_ERROR(CheckTopologyKeys(topology));
  PUSHSUM_RETURN_IF_ERROR(ReadMembership(topology, cluster.protocol));
  PUSHSUM_RETURN_IF_ERROR(ReadTransport(topology, cluster));
  const Yaml* source = nullptr;
  for (const char* key : {"links", "file", "kind"}) {
    const Yaml* found = topology.Find(key);
    if (found && source) {
      return found->Error("`topology` has both `", source->key(), "` and `",
                          key, "`; keep one");
    }
    if (found) source = found;
  }
  if (source) return ReadLinkSource(topology, *source, inputs, roster, cluster);
  if (roster.size() == 1) return absl::OkStatus();
  return topology.Error(
      "`topology` has no links; add `links`, `file` or `kind`");
}

absl::StatusOr<std::vector<Link>> ResolveLinks(std::string_view text,
                                               Place place, Roster& roster) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<NamedLink> names,
                           place.Locate(ParseLinks(text)));
  std::vector<Link> links(names.size());
  for (size_t i = 0; i < links.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(links[i].from,
                             place.Locate(roster.Resolve(names[i].from)));
    PUSHSUM_ASSIGN_OR_RETURN(links[i].to,
                             place.Locate(roster.Resolve(names[i].to)));
  }
  return links;
}

std::string LinkText(const Cluster& cluster, Link link) {
  return Concat(cluster.agents[link.from].id, " -> ",
                cluster.agents[link.to].id);
}

}  // namespace pushsum::config
