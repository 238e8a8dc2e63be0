// Which rows are whose.

#ifndef PUSHSUM_CONFIG_DATA_SHARD_H_
#define PUSHSUM_CONFIG_DATA_SHARD_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/data/dataset.h"
#include "config/data/labels.h"

namespace pushsum::config {

// One agent's rows, as it has read them. There may be none.
struct Shard {
  size_t size() const { return lines.size(); }
  std::string PlaceOf(size_t row) const {
    return Concat(file, ":", lines[row]);
  }

  // The agent's place in the cluster file, and its id.
  uint32_t agent = 0;
  std::string id;
  std::string file;
  std::optional<bool> has_header;

  RawFeatures features;
  Column labels;
  std::vector<uint32_t> lines;
  // The rows that were left out for a missing cell.
  uint64_t dropped = 0;
  // The classes in its rows or, under a binary loss, in its whole file.
  std::vector<Sighting> classes;
};

// What ReadShards keeps. Every row is checked either way.
enum class Keep : uint8_t { kRows, kSummary };

// Reads the shard of every agent, a file on each core, or that of just one, in
// which case no other agent's file is opened. Requires a task that minimizes a
// loss on data.
absl::StatusOr<std::vector<Shard>> ReadShards(const Cluster& cluster,
                                              std::optional<uint32_t> only,
                                              Keep keep = Keep::kRows);

// Each agent's rows of the task's shared file, as the text of a file of its
// own. They read the same for the task as SurveyData leaves it.
absl::StatusOr<std::vector<std::string>> ShardTexts(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SHARD_H_
