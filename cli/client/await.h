// Waiting for a running cluster's answer.

#ifndef PUSHSUM_CLI_CLIENT_AWAIT_H_
#define PUSHSUM_CLI_CLIENT_AWAIT_H_

#include <atomic>

#include "cli/client/agent_client.h"
#include "cli/client/client.h"
#include "cli/output/result.h"

namespace pushsum::cli {

struct AwaitFlags {
  ResultFlags result;
  Duration timeout = std::chrono::seconds(60);
  bool timeout_is_default = true;
  bool partial = false;

  void AddTo(Command& command);
};

// Shows progress until the cluster converges, is hopeless or runs out of time,
// and then the result. Fails unless it converged. The default timeout, but not
// one that the user gave, is lengthened by `excused`, which may grow meanwhile.
absl::Status AwaitAnswer(const Client& client, const AwaitFlags& flags,
                         const std::atomic<bool>* cancelled = nullptr,
                         const std::atomic<Duration>* excused = nullptr);

// The same for one agent's view. It first waits for an answer whose inputs were
// read after this call began.
absl::Status AwaitAgent(const AgentClient& agent, const AwaitFlags& flags);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CLIENT_AWAIT_H_
