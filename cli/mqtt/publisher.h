// Publishes each answer of an agent, across restarts of the agent and the
// broker.

#ifndef PUSHSUM_CLI_MQTT_PUBLISHER_H_
#define PUSHSUM_CLI_MQTT_PUBLISHER_H_

#include <map>
#include <string>
#include <thread>

#include "cli/client/agent_client.h"
#include "cli/mqtt/broker.h"
#include "cli/mqtt/discovery.h"
#include "runtime/mutex.h"

namespace pushsum::cli {

// It works on a thread of its own for as long as it lives.
class Publisher {
 public:
  // The broker must outlive it.
  Publisher(AgentClient agent, std::string cluster, AnswerTopics topics,
            Broker& broker);
  ~Publisher();

  // Ends the present call. An idle one would not notice that its agent has
  // moved to another address.
  void Redial();

 private:
  void Run();
  void Watch(grpc::ClientContext& context);
  void Announce(const v1::Answer& answer);
  // Sets the call that the destructor must cancel. Returns false if the
  // destructor has already begun.
  bool NoteCall(grpc::ClientContext* context);

  const AgentClient agent_;
  const std::string cluster_;
  const AnswerTopics topics_;
  Broker& broker_;
  std::map<std::string, std::string> announced_;

  Mutex mutex_;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  std::thread thread_{&Publisher::Run, this};
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MQTT_PUBLISHER_H_
