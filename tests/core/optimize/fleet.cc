#include "tests/core/optimize/fleet.h"

#include <algorithm>
#include <string>
#include <utility>

namespace pushsum {

Fleet::Fleet(const config::Cluster& cluster,
             std::vector<std::unique_ptr<Task>> tasks,
             const FleetOptions& options)
    : cluster_(cluster),
      options_(options),
      random_(options.seed),
      agents_(tasks.size()) {
  for (size_t i = 0; i < tasks.size(); ++i) Replace(i, std::move(tasks[i]));
}

void Fleet::Replace(size_t i, std::unique_ptr<Task> task) {
  AgentOptions options;
  options.id = cluster_.agents[i].id;
  options.incarnation = ticks_ + 1;
  options.cluster_size = agents_.size();
  options.protocol = cluster_.protocol;
  options.lock_step = options_.always_share;
  for (Link link : cluster_.links) {
    if (link.to == i) options.senders.push_back(cluster_.agents[link.from].id);
    if (link.from == i) ++options.out_degree;
  }
  agents_[i] =
      task ? std::make_unique<Agent>(options, std::move(task)) : nullptr;
}

void Fleet::Tick() {
  ++ticks_;
  for (size_t i = 0; i < agents_.size(); ++i) {
    if (!agents_[i] || (i < options_.slow && (ticks_ + i) % 3 != 0)) continue;
    const Message message =
        agents_[i]->Tick(Instant(ticks_ * std::chrono::milliseconds(10)));
    for (Link link : cluster_.links) {
      if (link.from != i || random_.Chance(options_.loss)) continue;
      const uint64_t due = ticks_ + random_.Below(options_.most_delay + 1);
      post_.emplace(due, Parcel{link, {}})->second.message.Assign(message);
    }
  }
  for (; !post_.empty() && post_.begin()->first <= ticks_;
       post_.erase(post_.begin())) {
    const auto& [link, message] = post_.begin()->second;
    if (!agents_[link.to]) continue;
    const auto& senders = agents_[link.to]->options().senders;
    const auto sender =
        std::ranges::find(senders, cluster_.agents[link.from].id);
    agents_[link.to]->Receive(sender - senders.begin(), message.view());
  }
}

std::vector<Report> Fleet::Reports() const {
  std::vector<Report> reports;
  for (const auto& agent : agents_) {
    if (agent) reports.push_back(agent->MakeReport());
  }
  return reports;
}

Verdict Fleet::RunUntil(State wanted, uint64_t ticks) {
  std::vector<std::string> ids;
  ids.reserve(agents_.size());
  for (const auto& agent : cluster_.agents) ids.push_back(agent.id);
  const auto still = [](const auto& agent) {
    return !agent || agent->window_since() != 0;
  };
  for (uint64_t i = 1;; ++i) {
    Tick();
    if (i % 64 != 0 && i < ticks && !std::ranges::all_of(agents_, still))
      continue;
    const std::vector<Report> reports = Reports();
    Verdict verdict = Judge(ids, reports, reports);
    if (verdict.state == wanted || verdict.hopeless || i >= ticks)
      return verdict;
  }
}

}  // namespace pushsum
