#include "cli/mqtt/publisher.h"

#include <utility>

#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {

Publisher::Publisher(AgentClient agent, std::string cluster,
                     AnswerTopics topics, Broker& broker)
    : agent_(std::move(agent)),
      cluster_(std::move(cluster)),
      topics_(std::move(topics)),
      broker_(broker) {}

Publisher::~Publisher() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    if (call_ != nullptr) call_->TryCancel();
  }
  thread_.join();
}

void Publisher::Redial() {
  const MutexLock lock(mutex_);
  if (call_ != nullptr) call_->TryCancel();
}

bool Publisher::NoteCall(grpc::ClientContext* context) {
  const MutexLock lock(mutex_);
  call_ = stopping_ ? nullptr : context;
  return !stopping_;
}

void Publisher::Run() {
  while (true) {
    grpc::ClientContext context;
    if (!NoteCall(&context)) return;
    Watch(context);
    if (!NoteCall(nullptr)) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
  }
}

// The bridge's Feed meets the same failures, and is the one to report them.
void Publisher::Watch(grpc::ClientContext& context) {
  v1::Agent::Stub stub(agent_.client().Dial(agent_.agent(), Duration(0)));
  const auto stream = stub.WatchAnswers(&context, {});
  for (v1::Answer answer; stream->Read(&answer);) {
    if (!topics_.discovery_prefix.empty()) Announce(answer);
    broker_.Retain(topics_.answer, net::ToText(net::ToJson(answer)));
  }
  stream->Finish();
}

// An empty message removes the sensor of a field that a reload has dropped.
void Publisher::Announce(const v1::Answer& answer) {
  std::map<std::string, std::string> messages =
      DiscoveryMessages(topics_, cluster_, answer);
  for (const auto& [topic, payload] : announced_) {
    if (!messages.contains(topic)) broker_.Retain(topic, "");
  }
  for (const auto& [topic, payload] : messages) broker_.Retain(topic, payload);
  announced_ = std::move(messages);
}

}  // namespace pushsum::cli
