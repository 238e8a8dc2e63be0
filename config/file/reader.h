// From a cluster file to a cluster.

#ifndef PUSHSUM_CONFIG_FILE_READER_H_
#define PUSHSUM_CONFIG_FILE_READER_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::config {

// Reads a cluster file with the edge list and input table that it names, but
// no agent's data. Errors are kInvalidArgument and read
// "FILE:LINE: cause; remedy".
absl::StatusOr<Cluster> LoadCluster(const std::string& path);

// The same for text that stands in for the file at `path`.
absl::StatusOr<Cluster> ParseCluster(std::string_view text,
                                     const std::string& path);

// The agent's index, or an error that suggests the nearest id.
absl::StatusOr<uint32_t> FindAgent(const Cluster& cluster, std::string_view id);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_READER_H_
