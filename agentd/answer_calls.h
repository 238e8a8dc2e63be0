// The calls of Agent.GetAnswer and Agent.WatchAnswers.

#ifndef PUSHSUM_AGENTD_ANSWER_CALLS_H_
#define PUSHSUM_AGENTD_ANSWER_CALLS_H_

#include <utility>
#include <vector>

#include "agentd/node.h"
#include "agentd/service.h"
#include "runtime/loop.h"

namespace pushsum::agentd {

// These calls wait on the event loop, so they hold no thread that other calls
// need. Use this class only on the loop's thread.
class AnswerCalls {
 public:
  // Construct it after the server has started and before the loop does. It must
  // outlive the loop.
  AnswerCalls(AgentService& service, Node& node, Loop& loop);

  // Run it after each step of the node. It replies to the calls that can have a
  // reply, and says when the loop must step again.
  Instant Step(Instant now);

  // Ends every call, and refuses later ones.
  void Stop();

 private:
  class Call;

  // Tells answers apart, even where a new task has begun its sequence again.
  using Mark = std::pair<uint64_t, Instant>;
  Mark LatestMark() const;

  AgentService& service_;
  Node& node_;
  Loop& loop_;
  std::vector<Call*> calls_;
  Mark seen_;
  Instant next_look_{};
  bool stopping_ = false;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_ANSWER_CALLS_H_
