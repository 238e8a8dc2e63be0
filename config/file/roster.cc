#include "config/file/roster.h"

#include <utility>

#include "config/text/errors.h"
#include "config/text/limits.h"
#include "config/text/names.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {

void Roster::AddNumbered(size_t count) {
  agents_.resize(count);
  for (size_t i = 0; i < count; ++i) agents_[i].id = Concat(i);
  numbered_ = true;
  Close();
}

absl::StatusOr<uint32_t> Roster::Add(std::string_view id) {
  PUSHSUM_RETURN_IF_ERROR(CheckId(id));
  if (size() == kMaxAgents) {
    return Invalid("there are more agents than the limit of ", kMaxAgents);
  }
  const auto agent = static_cast<uint32_t>(size());
  if (!index_.emplace(std::string(id), agent).second) {
    return Invalid("two agents have the id ", Quoted(id), "; rename one");
  }
  if (std::string composed = Composed(id); composed != id) {
    decomposed_.emplace(std::move(composed), agent);
  }
  agents_.emplace_back().id = id;
  return agent;
}

std::optional<uint32_t> Roster::Find(std::string_view id) const {
  if (numbered_) {
    const uint64_t agent = ParseCount(id).value_or(size());
    if (agent < size() && agents_[agent].id == id) return agent;
    return std::nullopt;
  }
  if (const auto found = index_.find(ToAbsl(id)); found != index_.end()) {
    return found->second;
  }
  const std::string composed = Composed(id);
  for (const auto* ids : {&index_, &decomposed_}) {
    const auto found = ids->find(composed);
    if (found != ids->end()) return found->second;
  }
  return std::nullopt;
}

absl::StatusOr<uint32_t> Roster::Resolve(std::string_view id) {
  if (const std::optional<uint32_t> agent = Find(id)) return *agent;
  if (closed_) return UnknownAgent(agents_, id);
  return Add(id);
}

absl::Status UnknownAgent(const std::vector<AgentConfig>& agents,
                          std::string_view id) {
  std::vector<std::string> ids;
  ids.reserve(agents.size());
  for (const AgentConfig& agent : agents) ids.push_back(agent.id);
  return UnknownAgent(ids, id);
}

absl::Status UnknownAgent(const std::vector<std::string>& ids,
                          std::string_view id) {
  // One number is not a misspelling of another.
  std::string remedy = ParseCount(id).ok() ? "" : DidYouMean(id, ids);
  if (remedy.empty() && !ids.empty()) {
    remedy = Concat("; the agents are ", Quoted(ids[0]));
    if (ids.size() > 2) remedy += ", " + Quoted(ids[1]);
    if (ids.size() > 3) remedy += ", ...";
    if (ids.size() > 1) remedy += ", " + Quoted(ids.back());
  }
  return Invalid("no agent has the id ", Quoted(id), remedy);
}

}  // namespace pushsum::config
