// A few agents wired together by hand, for tests that script every delivery.

#ifndef PUSHSUM_TESTS_CORE_CIRCLE_H_
#define PUSHSUM_TESTS_CORE_CIRCLE_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/agent.h"
#include "core/average.h"
#include "core/graph.h"
#include "core/verdict.h"

namespace pushsum {

class Circle {
 public:
  Circle(std::vector<double> inputs, std::vector<Link> links, Protocol protocol)
      : inputs_(std::move(inputs)),
        links_(std::move(links)),
        protocol_(protocol) {
    for (size_t i = 0; i < inputs_.size(); ++i)
      ids_.push_back(std::to_string(i));
    agents_.resize(ids_.size());
    for (size_t i = 0; i < ids_.size(); ++i) Start(i, 1000);
  }

  static Protocol Fixed() { return {.membership = MembershipMode::kFixed}; }

  void Start(size_t i, uint64_t incarnation) {
    AgentOptions options;
    options.id = ids_[i];
    options.incarnation = incarnation;
    options.cluster_size = ids_.size();
    options.protocol = protocol_;
    options.lock_step = true;
    for (const Link& link : links_) {
      if (link.to == i) options.senders.push_back(ids_[link.from]);
      if (link.from == i) ++options.out_degree;
    }
    agents_[i] = std::make_unique<Agent>(
        options, std::make_unique<Average>(std::vector{inputs_[i]}));
  }

  void Kill(size_t i) { agents_[i].reset(); }

  // Rounds of one heartbeat each, over the links that `delivers` lets through.
  void Run(int rounds, const std::function<bool(Link)>& delivers = {}) {
    for (; rounds > 0; --rounds) {
      now_ += protocol_.heartbeat;
      std::vector<StoredMessage> sent(agents_.size());
      for (size_t i = 0; i < agents_.size(); ++i) {
        if (agents_[i]) sent[i].Assign(agents_[i]->Tick(now_));
      }
      std::vector<size_t> next_link(agents_.size());
      for (const Link& link : links_) {
        const size_t index = next_link[link.to]++;
        if (agents_[link.from] && agents_[link.to] &&
            (!delivers || delivers(link))) {
          agents_[link.to]->Receive(index, sent[link.from].view());
        }
      }
    }
  }

  void Pause(Duration length) { now_ += length; }

  std::vector<Report> Reports() const {
    std::vector<Report> reports;
    for (const auto& agent : agents_) {
      if (agent) reports.push_back(agent->MakeReport());
    }
    return reports;
  }

  Verdict Judge() const { return pushsum::Judge(ids_, Reports(), Reports()); }
  const std::vector<std::string>& ids() const { return ids_; }
  Agent& agent(size_t i) { return *agents_[i]; }
  double estimate(size_t i) const {
    return agents_[i]->MakeReport().estimate[0];
  }

 private:
  std::vector<double> inputs_;
  std::vector<Link> links_;
  Protocol protocol_;
  std::vector<std::string> ids_;
  std::vector<std::unique_ptr<Agent>> agents_;
  Instant now_{};
};

}  // namespace pushsum

#endif  // PUSHSUM_TESTS_CORE_CIRCLE_H_
