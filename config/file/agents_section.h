// The `agents` section of a cluster file, and the addresses of programs.

#ifndef PUSHSUM_CONFIG_FILE_AGENTS_SECTION_H_
#define PUSHSUM_CONFIG_FILE_AGENTS_SECTION_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/file/roster.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// Fills the roster from a count or a list, and closes it.
absl::Status ReadAgentsSection(const Yaml& agents, const TaskConfig& task,
                               Roster& roster);

struct EndpointField {
  const char* key;
  std::string Endpoint::*member;
};
inline constexpr EndpointField kEndpointFields[] = {
    {"address", &Endpoint::address},
    {"listen", &Endpoint::listen},
    {"control", &Endpoint::control},
    {"metrics", &Endpoint::metrics}};

// `keys`, followed by those of an endpoint.
std::vector<std::string> WithEndpointKeys(std::vector<std::string> keys);

// Reads the endpoint's keys out of a map that may have others.
absl::StatusOr<Endpoint> ReadEndpoint(const Yaml& map);

// A valid HOST:PORT, as typed.
absl::StatusOr<std::string> ReadAddress(const Yaml& value);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_AGENTS_SECTION_H_
