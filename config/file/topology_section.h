// The `topology` section of a cluster file.

#ifndef PUSHSUM_CONFIG_FILE_TOPOLOGY_SECTION_H_
#define PUSHSUM_CONFIG_FILE_TOPOLOGY_SECTION_H_

#include <vector>

#include "absl/status/status.h"
#include "config/cluster.h"
#include "config/file/inputs.h"
#include "config/file/roster.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// Sets the cluster's links, its membership and any loss that a topology file
// gives, and closes the roster. An open roster is filled from the links, or for
// a generated graph from the rows of `inputs`.
absl::Status ReadTopologySection(const Yaml& topology, const InputTable& inputs,
                                 Roster& roster, Cluster& cluster);

// The part of that for `topology.file`.
absl::Status ReadTopologyFile(const Yaml& topology, const InputTable& inputs,
                              Roster& roster, Cluster& cluster);

// The links that text such as "a <-> b" names, with `place` in any error.
absl::StatusOr<std::vector<Link>> ResolveLinks(std::string_view text,
                                               Place place, Roster& roster);

// "a -> b".
std::string LinkText(const Cluster& cluster, Link link);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_TOPOLOGY_SECTION_H_
