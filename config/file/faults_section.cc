#include "config/file/faults_section.h"

#include <algorithm>
#include <map>

#include "config/fault_values.h"
#include "config/file/topology_section.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Reads the faults out of a map that may have other keys.
absl::StatusOr<Faults> ReadFaultKeys(const Yaml& map) {
  Faults faults;
  for (const std::string& key : FaultKeys()) {
    const Yaml* value = map.Find(key);
    if (!value) continue;
    PUSHSUM_ASSIGN_OR_RETURN(const std::string text, value->Text());
    PUSHSUM_RETURN_IF_ERROR(
        value->place().Locate(ParseFault(key, text, faults)));
  }
  return faults;
}

absl::Status CheckIsLink(const Cluster& cluster, Link link) {
  if (std::ranges::binary_search(cluster.links, link)) return absl::OkStatus();
  const Link reverse{link.to, link.from};
  return Invalid(
      "the topology has no link ", LinkText(cluster, link),
      std::ranges::binary_search(cluster.links, reverse)
          ? Concat("; did you mean ", LinkText(cluster, reverse), "?")
          : "; add it there, or remove it here");
}

// Notes in `places` where each link's entry stands.
absl::Status ReadLinkFaults(const Yaml& entry, Roster& roster, Cluster& cluster,
                            std::map<Link, Place>& places) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<Link> links,
                           ResolveLinks(entry.key(), entry.place(), roster));
  PUSHSUM_RETURN_IF_ERROR(entry.CheckKeys(FaultKeys()));
  PUSHSUM_ASSIGN_OR_RETURN(const Faults own, ReadFaultKeys(entry));
  for (Link link : links) {
    PUSHSUM_RETURN_IF_ERROR(entry.place().Locate(CheckIsLink(cluster, link)));
    const auto [first, fresh] = places.emplace(link, entry.place());
    if (!fresh) {
      return entry.Error(LinkText(cluster, link), " already has faults, from ",
                         "line ", first->second.line, "; give it one entry");
    }
    Faults& merged = cluster.faults->links[link];
    merged = merged.With(own);
  }
  return absl::OkStatus();
}

// Values that are fine apart may clash once a link's own meet the general ones.
absl::Status CheckMergedFaults(const Cluster& cluster, Place section,
                               const std::map<Link, Place>& places) {
  PUSHSUM_RETURN_IF_ERROR(section.Locate(cluster.faults->general.Validate()));
  for (const auto& [link, own] : cluster.faults->links) {
    const absl::Status valid = cluster.faults->general.With(own).Validate();
    if (valid.ok()) continue;
    const auto entry = places.find(link);
    return (entry == places.end() ? section : entry->second)
        .Error("on ", LinkText(cluster, link), ", ", valid.message());
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadFaultsSection(const Yaml& faults, Roster& roster,
                               Cluster& cluster) {
  std::vector<std::string> keys = FaultKeys();
  keys.insert(keys.end(), {"seed", "links"});
  PUSHSUM_RETURN_IF_ERROR(faults.CheckKeys(keys));
  if (!cluster.faults) cluster.faults.emplace();
  PUSHSUM_ASSIGN_OR_RETURN(cluster.faults->general, ReadFaultKeys(faults));
  if (const Yaml* seed = faults.Find("seed")) {
    PUSHSUM_ASSIGN_OR_RETURN(cluster.faults->seed, seed->Count());
  }
  std::map<Link, Place> places;
  if (const Yaml* links = faults.Find("links")) {
    if (!links->is_map() && !links->is_null()) {
      return links->Error("`faults.links` takes a map; write each entry like ",
                          "`a -> b: {loss: 0.9}`, without a dash before it");
    }
    for (const Yaml& entry : links->children()) {
      PUSHSUM_RETURN_IF_ERROR(ReadLinkFaults(entry, roster, cluster, places));
    }
  }
  return CheckMergedFaults(cluster, faults.place(), places);
}

}  // namespace pushsum::config
