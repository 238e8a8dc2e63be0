// Talking to one agent, which needs no coordinator.

#ifndef PUSHSUM_CLI_CLIENT_AGENT_CLIENT_H_
#define PUSHSUM_CLI_CLIENT_AGENT_CLIENT_H_

#include <functional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "cli/client/client.h"

namespace pushsum::cli {

// The id and the address may each be empty. Without an address, the coordinator
// says where the agent is. Without either, it also chooses an agent from the
// largest group.
struct AgentChoice {
  std::string id;
  std::string address;

  // Adds --address.
  void AddTo(Command& command);
};

class AgentClient {
 public:
  // Checks that the agent is there, and is the one that was named. An agent
  // that is starting gets a moment to begin listening.
  static absl::StatusOr<AgentClient> Open(const ClientFlags& flags,
                                          const AgentChoice& choice);

  // This agent's own view, as the status of a cluster of which only it is
  // listed. Vectors are cut to `max_coordinates`, unless that is 0.
  absl::StatusOr<v1::ClusterStatus> View(uint32_t max_coordinates) const;

  // kDeadlineExceeded if none came in time, and kFailedPrecondition if none
  // will come unless something changes.
  absl::StatusOr<v1::Answer> GetAnswer(const v1::AnswerRequest& request,
                                       Duration timeout) const;

  // Passes each answer to `see` until that returns false.
  absl::Status WatchAnswers(
      const v1::AnswerRequest& request,
      const std::function<bool(const v1::Answer&)>& see) const;

  const Client& client() const { return client_; }
  const net::Destination& agent() const { return agent_; }

 private:
  AgentClient(Client client, net::Destination agent)
      : client_(std::move(client)), agent_(std::move(agent)) {}

  absl::StatusOr<v1::AgentStatus> Status(uint32_t max_coordinates,
                                         bool evidence = false) const;

  Client client_;
  net::Destination agent_;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CLIENT_AGENT_CLIENT_H_
