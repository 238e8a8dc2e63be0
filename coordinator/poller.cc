#include "coordinator/poller.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::coordinator {
namespace {

// A call outlasts the wave that gave up on it, so that its time gets measured.
constexpr Duration kCallOutlastsWave = std::chrono::seconds(30);

// An agent is awaited for so many times its measured time, up to a limit.
constexpr int kSlack = 3;
constexpr Duration kLongestMeasured = std::chrono::seconds(3);

constexpr Duration kWaitForNames = std::chrono::seconds(1);

}  // namespace

struct Poller::Target {
  net::Destination destination;
  net::Addresses addresses;               // Those of the stub.
  std::unique_ptr<v1::Agent::Stub> stub;  // Null after a failure.
  Call* call = nullptr;
  bool slow = false;  // Its last call ended late, and with no answer.
  Duration takes{};   // The longest of its recent answers, which fades.
  size_t bytes = 0;   // Its largest report.
  std::string trouble;
  v1::AgentStatus status;
};

struct Poller::Call {
  std::shared_ptr<Target> target;
  Instant begun = Now();
  Instant due{};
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
  names_awaited_ = false;
  std::map<std::string, Duration> measured;
  for (const auto& target : std::exchange(targets_, {})) {
    measured[target->destination.address] = target->takes;
    if (target->call != nullptr) target->call->context.TryCancel();
  }
  for (const config::AgentConfig& agent : cluster.agents) {
    auto& target = targets_.emplace_back(std::make_shared<Target>());
    target->destination = {agent.endpoint.address,
                           net::Identity::Agent(agent.id)};
    target->takes = measured[agent.endpoint.address];
  }
}

// Otherwise the first wave would find every agent with a name to be down.
void Poller::AwaitNames() {
  for (const Instant end : {Now(), Now() + kWaitForNames}) {
    for (const auto& target : targets_)
      net::Resolve(target->destination.address, end - Now()).IgnoreError();
  }
}

void Poller::Ask(const std::shared_ptr<Target>& target) {
  if (!target->stub) {
    target->addresses =
        net::Resolve(target->destination.address).value_or(net::Addresses());
    target->stub = v1::Agent::NewStub(
        net::Dial(target->destination, target->addresses, security_));
  }
  // Many agents and long vectors take longer: 20 ms each, and 10 MB a second.
  const Duration allowed = std::chrono::seconds(1) +
                           std::chrono::milliseconds(20) * targets_.size() +
                           Duration(bytes_in_a_wave_ / 10) +
                           kSlack * target->takes;
  auto* call = target->call = new Call;
  call->target = target;
  call->due = call->begun + allowed;
  call->awaited = !target->slow;
  call->context.set_deadline(After(allowed + kCallOutlastsWave));
  v1::StatusRequest request;
  request.set_evidence(true);
  call->reader = target->stub->AsyncGetStatus(&call->context, request, &queue_);
  call->reader->Finish(&call->reply, &call->outcome, call);
  if (call->awaited) awaited_.insert(call->due);
}

// Those that are still open at the end are left to run.
void Poller::AwaitAnswers() {
  while (!awaited_.empty() && FinishOne(*awaited_.rbegin() - Now())) {
  }
  for (const auto& target : targets_) {
    if (target->call == nullptr) continue;
    target->call->awaited = false;
    if (target->slow) continue;  // The cause of its last failure says more.
    const int64_t seconds =
        (Now() - target->call->begun) / std::chrono::seconds(1);
    target->trouble = absl::StrCat("no answer at ", target->destination.address,
                                   " for ", seconds, " s");
  }
  awaited_.clear();
}

bool Poller::FinishOne(Duration wait) {
  void* tag = nullptr;
  bool ok = false;
  const auto next =
      wait > Duration(0)
          ? queue_.AsyncNext(&tag, &ok, After(wait))
          : queue_.AsyncNext(&tag, &ok, gpr_inf_past(GPR_CLOCK_MONOTONIC));
  if (next != grpc::CompletionQueue::GOT_EVENT) return false;
  Finish(std::unique_ptr<Call>(static_cast<Call*>(tag)));
  return true;
}

void Poller::Finish(const std::unique_ptr<Call>& call) {
  Target& target = *call->target;
  const std::string& id = target.destination.identity.agent;
  const Instant now = Now();
  target.call = nullptr;
  target.slow = !call->outcome.ok() && now > call->due;
  if (call->outcome.ok()) {
    target.takes =
        std::clamp(now - call->begun, target.takes * 3 / 4, kLongestMeasured);
  }
  if (call->awaited) awaited_.erase(awaited_.find(call->due));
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
    if (net::HasMoved(target.destination.address, target.addresses,
                      /*connected=*/false)) {
      target.stub.reset();
    }
  } else if (call->awaited) {
    // Any other answer is to a call of an earlier wave, too old to be evidence.
    target.status = std::move(call->reply);
  }
}

std::vector<v1::AgentStatus> Poller::Wave() {
  if (!std::exchange(names_awaited_, true)) AwaitNames();
  while (FinishOne(Duration(0))) {
  }
  for (const auto& target : targets_) {
    if (target->call == nullptr) {
      Ask(target);
    } else if (net::HasMoved(target->destination.address, target->addresses,
                             /*connected=*/true)) {
      target->call->context.TryCancel();
    }
  }
  AwaitAnswers();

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
