#include "coordinator/poller.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::coordinator {

struct Poller::Target {
  net::Destination destination;
  std::unique_ptr<v1::Agent::Stub> stub;  // Null after a failure.
  Call* call = nullptr;
  bool slow = false;
  // A slow agent gets 1 to 4 times the usual deadline, in turn: the short ones
  // find it at a new address, the long ones on a busy machine.
  int patience = 1;
  size_t bytes = 0;  // Its largest report.
  std::string trouble;
  v1::AgentStatus status;
};

struct Poller::Call {
  std::shared_ptr<Target> target;
  bool awaited = false;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientAsyncResponseReader<v1::AgentStatus>> reader;
  v1::AgentStatus reply;
  grpc::Status outcome;
};

Poller::Poller(net::Security security) : security_(std::move(security)) {}

Poller::~Poller() {
  Configure({});
  queue_.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue_.Next(&tag, &ok);) delete static_cast<Call*>(tag);
}

void Poller::Configure(const config::Cluster& cluster) {
  cluster_ = cluster.name;
  for (const auto& target : std::exchange(targets_, {})) {
    if (target->call != nullptr) target->call->context.TryCancel();
  }
  for (const config::AgentConfig& agent : cluster.agents) {
    auto& target = targets_.emplace_back(std::make_shared<Target>());
    target->destination = {agent.endpoint.address,
                           net::Identity::Agent(agent.id)};
  }
}

void Poller::Ask(const std::shared_ptr<Target>& target, bool awaited) {
  if (!target->stub) {
    target->stub =
        v1::Agent::NewStub(net::Dial(target->destination, security_));
  }
  // Many agents and long vectors take longer: 20 ms each, and 10 MB a second.
  const Duration allowed = std::chrono::seconds(1) +
                           std::chrono::milliseconds(20) * targets_.size() +
                           Duration(bytes_in_a_wave_ / 10);
  auto* call = target->call = new Call;
  call->target = target;
  call->awaited = awaited;
  call->context.set_deadline(After(allowed * (awaited ? 1 : target->patience)));
  v1::StatusRequest request;
  request.set_evidence(true);
  call->reader = target->stub->AsyncGetStatus(&call->context, request, &queue_);
  call->reader->Finish(&call->reply, &call->outcome, call);
  awaited_ += awaited ? 1 : 0;
}

void Poller::Finish(const std::unique_ptr<Call>& call) {
  Target& target = *call->target;
  const std::string& id = target.destination.identity.agent;
  target.call = nullptr;
  target.slow = call->outcome.error_code() == grpc::DEADLINE_EXCEEDED;
  target.patience = target.slow ? target.patience % 4 + 1 : 1;
  awaited_ -= call->awaited ? 1 : 0;
  target.bytes = std::max(target.bytes, call->reply.ByteSizeLong());

  if (!call->outcome.ok()) {
    target.stub.reset();
    target.trouble = absl::StrCat(
        "no answer at ", target.destination.address, ": ",
        net::ExplainFailure(target.destination, security_, call->outcome));
  } else if (call->reply.id() != id || call->reply.cluster() != cluster_) {
    target.trouble = absl::StrCat(target.destination.address, " is agent '",
                                  call->reply.id(), "' of cluster '",
                                  call->reply.cluster(), "'");
  } else if (call->awaited) {
    // Any other answer is to a call of an earlier wave, too old to be evidence.
    target.status = std::move(call->reply);
  }
}

std::vector<v1::AgentStatus> Poller::Wave() {
  void* tag = nullptr;
  bool ok = false;
  while (queue_.AsyncNext(&tag, &ok, gpr_inf_past(GPR_CLOCK_MONOTONIC)) ==
         grpc::CompletionQueue::GOT_EVENT) {
    Finish(std::unique_ptr<Call>(static_cast<Call*>(tag)));
  }
  for (const auto& target : targets_) {
    if (target->call == nullptr) Ask(target, /*awaited=*/!target->slow);
  }
  while (awaited_ > 0 && queue_.Next(&tag, &ok)) {
    Finish(std::unique_ptr<Call>(static_cast<Call*>(tag)));
  }

  std::vector<v1::AgentStatus> statuses;
  bytes_in_a_wave_ = 0;
  for (const auto& target : targets_) {
    bytes_in_a_wave_ += target->bytes;
    v1::AgentStatus& status =
        statuses.emplace_back(std::exchange(target->status, {}));
    if (status.up()) continue;
    status.set_id(target->destination.identity.agent);
    status.add_warnings(target->trouble);
  }
  return statuses;
}

}  // namespace pushsum::coordinator
