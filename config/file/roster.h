// The agents of a cluster that is being read, by id.

#ifndef PUSHSUM_CONFIG_FILE_ROSTER_H_
#define PUSHSUM_CONFIG_FILE_ROSTER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::config {

// Its errors name no file or line, which the caller adds.
class Roster {
 public:
  // `agents` starts empty and outlives the roster.
  explicit Roster(std::vector<AgentConfig>& agents) : agents_(agents) {}

  size_t size() const { return agents_.size(); }
  AgentConfig& operator[](size_t agent) { return agents_[agent]; }

  // Fills an empty roster with agents "0" to count - 1, and closes it.
  void AddNumbered(size_t count);

  // Adds an agent whose id is valid and new.
  absl::StatusOr<uint32_t> Add(std::string_view id);

  // From now on an unknown id is a mistake, not a new agent.
  void Close() { closed_ = true; }
  bool closed() const { return closed_; }

  // Compares as FindByName does.
  std::optional<uint32_t> Find(std::string_view id) const;

  // Finds the agent, or adds it if the roster is still open.
  absl::StatusOr<uint32_t> Resolve(std::string_view id);

 private:
  std::vector<AgentConfig>& agents_;
  // Numbered agents need no index.
  absl::flat_hash_map<std::string, uint32_t> index_;
  // The agents whose ids are not composed, by the composed spelling.
  absl::flat_hash_map<std::string, uint32_t> decomposed_;
  bool numbered_ = false;
  bool closed_ = false;
};

// Says that no agent has this id, and suggests the nearest.
absl::Status UnknownAgent(const std::vector<AgentConfig>& agents,
                          std::string_view id);
absl::Status UnknownAgent(const std::vector<std::string>& ids,
                          std::string_view id);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_ROSTER_H_
