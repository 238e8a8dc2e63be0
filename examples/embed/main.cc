// Four agents find their mean over a transport of our own: a pretend radio that
// carries frames of bytes one way round a ring, and loses three in ten.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "core/average.h"
#include "core/cycle/push_codec.h"
#include "core/member/member.h"

namespace {

// A frame that is not a push counts as lost. The member itself refuses numbers
// of the wrong size, and ignores repeats.
void Deliver(const std::string& frame, size_t link, pushsum::Member& member,
             pushsum::Instant now) {
  const auto push = pushsum::DecodePush(frame);
  if (push.ok()) member.Receive(link, push->view(), now);
}

std::unique_ptr<pushsum::Member> MakeMember(const std::vector<std::string>& ids,
                                            size_t index, double input) {
  pushsum::MemberOptions options;
  options.agent.id = ids[index];
  options.agent.senders = {ids[(index + ids.size() - 1) % ids.size()]};
  options.agent.out_degree = 1;
  options.agent.cluster_size = ids.size();
  return std::make_unique<pushsum::Member>(
      options, std::make_unique<pushsum::Average>(std::vector{input}));
}

bool HasAnswer(const std::unique_ptr<pushsum::Member>& member) {
  return member->status().state == pushsum::State::kConverged;
}

}  // namespace

int main() {
  const std::vector<std::string> ids = {"north", "east", "south", "west"};
  const std::array inputs = {21.5, 23.0, 19.0, 12.5};
  std::vector<std::unique_ptr<pushsum::Member>> members(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    members[i] = MakeMember(ids, i, inputs[i]);
  }

  std::mt19937 random(7);
  std::bernoulli_distribution lost(0.3);
  for (pushsum::Instant now{}; now < std::chrono::minutes(1);
       now += std::chrono::milliseconds(1)) {
    for (size_t i = 0; i < members.size(); ++i) {
      if (now < members[i]->next_tick()) continue;
      const pushsum::Outgoing& outgoing = members[i]->Tick(now);
      const size_t next = (i + 1) % members.size();
      const uint64_t key = pushsum::AgentKey(ids[next]);
      if (!outgoing.Reaches(key) || lost(random)) continue;
      Deliver(pushsum::EncodePush(outgoing.For(key)), 0, *members[next], now);
    }

    // Each member knows by itself when it has a proved answer.
    if (std::ranges::all_of(members, HasAnswer)) {
      for (size_t i = 0; i < members.size(); ++i) {
        std::printf("%s %.9g\n", ids[i].c_str(),
                    members[i]->answer()->values[0]);
      }
      return 0;
    }
  }
  std::fputs("not converged\n", stderr);
  return 1;
}
