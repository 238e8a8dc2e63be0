#include "agentd/signature.h"

#include <filesystem>
#include <fstream>
#include <functional>
#include <random>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "config/file/writer.h"
#include "core/random.h"

namespace pushsum::agentd {
namespace {

uint64_t HashOfContents(const std::string& path) {
  if (path.empty()) return 0;
  // A pipe can be read only once, so it counts as changed.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    return std::random_device()();
  }
  std::ifstream file(path, std::ios::binary);
  std::string block(size_t{1} << 16, '\0');
  uint64_t hash = 0;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    hash = Mix(hash, std::hash<std::string_view>()(
                         {block.data(), static_cast<size_t>(file.gcount())}));
  }
  return hash;
}

// A cluster file is the one form that holds every setting, so this is the file
// of a cluster that has this agent alone.
std::string OwnSettings(const config::Cluster& cluster, uint32_t self) {
  config::Cluster alone;
  alone.name = cluster.name;
  alone.protocol = cluster.protocol;
  alone.task = cluster.task;
  alone.agents = {cluster.agents[self]};
  alone.agents[0].input.clear();
  alone.agents[0].endpoint = {};
  return config::WriteCluster(alone);
}

}  // namespace

std::string SignatureOf(const config::Cluster& cluster, uint32_t self) {
  uint64_t graph = 0;
  for (const config::AgentConfig& agent : cluster.agents) {
    graph = Mix(graph, agent.id);
  }
  // Under fixed membership the trees depend on every link.
  const bool fixed = cluster.protocol.membership == MembershipMode::kFixed;
  for (const Link& link : cluster.links) {
    if (fixed || link.from == self || link.to == self) {
      graph = Mix(Mix(graph, link.from), link.to);
    }
  }
  return absl::StrCat(OwnSettings(cluster, self), graph, " ",
                      HashOfContents(cluster.task.data_file), " ",
                      HashOfContents(cluster.agents[self].problem.data_file));
}

}  // namespace pushsum::agentd
