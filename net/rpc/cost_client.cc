#include "net/rpc/cost_client.h"

#include <algorithm>
#include <chrono>
#include <list>
#include <memory>
#include <string>
#include <utility>

#include "config/text/errors.h"
#include "core/optimize/cost.h"
#include "grpcpp/client_context.h"
#include "grpcpp/completion_queue.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/cost.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::net {
namespace {

class ServiceCost final : public Cost {
 public:
  ServiceCost(Destination service, Security security)
      : service_(std::move(service)), security_(std::move(security)) {
    Connect();
  }

  ~ServiceCost() override {
    for (Call& call : calls_) call.context.TryCancel();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override {
    FollowName();
    auto call = std::ranges::find_if(calls_, [&](const Call& open) {
      return !open.abandoned && std::ranges::equal(open.request.x(), x);
    });
    const bool fresh = call == calls_.end();
    if (fresh) call = Start(x);
    const bool overdue = Now() - call->started > kOverdue;
    Await(*call, fresh && prompt_ ? kFirstWait : overdue ? Duration(0) : kWait);
    prompt_ = call->done && Now() - call->started <= kFirstWait;
    if (!call->done) return absl::UnavailableError(overdue ? Silence() : "");
    absl::StatusOr<double> value = Unpack(*call, subgradient);
    calls_.erase(call);
    return value;
  }

 private:
  // A service that answers promptly is waited for, which saves a round.
  static constexpr Duration kFirstWait = std::chrono::milliseconds(20);
  static constexpr Duration kWait = std::chrono::milliseconds(1);
  static constexpr Duration kOverdue = std::chrono::seconds(2);
  static constexpr Duration kLookEvery = std::chrono::milliseconds(50);
  static constexpr Duration kGiveUp = std::chrono::minutes(2);
  // A method has three questions open at most; the rest were dropped by
  // restarts.
  static constexpr size_t kMostCalls = 6;

  struct Call {
    grpc::ClientContext context;
    v1::CostRequest request;
    v1::CostReply reply;
    grpc::Status status;
    std::unique_ptr<grpc::ClientAsyncResponseReader<v1::CostReply>> reader;
    Instant started = Now();
    bool done = false;
    bool abandoned = false;
  };

  // Calls on the old channel are given up, and so asked again on the new.
  void Connect() {
    for (Call& call : calls_) {
      call.abandoned = true;
      call.context.TryCancel();
    }
    addresses_ = Resolve(service_.address).value_or(Addresses());
    channel_ = Dial(service_, addresses_, security_);
    stub_ = v1::Cost::NewStub(channel_);
  }

  bool connected() const {
    return channel_->GetState(false) == GRPC_CHANNEL_READY;
  }

  // A service that answers is where it should be, and costs no look-up.
  void FollowName() {
    const Instant now = Now();
    if (now < next_look_) return;
    next_look_ = now + kLookEvery;
    const bool unanswered = std::ranges::any_of(calls_, [&](const Call& call) {
      return !call.done && !call.abandoned && now - call.started > kOverdue;
    });
    if ((unanswered || !connected()) &&
        HasMoved(service_.address, addresses_, connected())) {
      Connect();
    }
  }

  std::list<Call>::iterator Start(std::span<const double> x) {
    calls_.remove_if([](const Call& old) { return old.abandoned && old.done; });
    if (calls_.size() >= kMostCalls) {
      calls_.front().abandoned = true;
      calls_.front().context.TryCancel();
    }
    Call& call = calls_.emplace_back();
    call.request.mutable_x()->Add(x.begin(), x.end());
    call.context.set_wait_for_ready(true);
    call.context.set_deadline(After(kGiveUp));
    call.reader = stub_->AsyncEvaluate(&call.context, call.request, &queue_);
    call.reader->Finish(&call.reply, &call.status, &call);
    return std::prev(calls_.end());
  }

  void Await(const Call& call, Duration wait) {
    const auto deadline = After(wait);
    void* tag = nullptr;
    bool ok = false;
    while (!call.done && queue_.AsyncNext(&tag, &ok, deadline) ==
                             grpc::CompletionQueue::GOT_EVENT) {
      static_cast<Call*>(tag)->done = true;
    }
  }

  std::string About(const std::string& what) const {
    return config::Concat("the cost service at ", service_.address, " ", what);
  }

  std::string Silence() const {
    if (connected())
      return About("is slow: a call has had no answer for over 2 s");
    const absl::Status found = Resolve(service_.address).status();
    return About(found.ok()
                     ? "cannot be reached; start it, or check the address"
                     : "cannot be reached: " + std::string(found.message()));
  }

  absl::StatusOr<double> Unpack(const Call& call,
                                std::span<double> subgradient) const {
    // Not kUnavailable, so that a point that the service rejects is given up.
    if (!call.status.ok()) {
      return absl::AbortedError(
          About(config::Concat("failed with gRPC status ",
                               static_cast<int>(call.status.error_code()), ": ",
                               config::Quoted(call.status.error_message()))));
    }
    if (call.reply.subgradient_size() != std::ssize(subgradient)) {
      return absl::AbortedError(About(config::Concat(
          "gave a subgradient of ", call.reply.subgradient_size(),
          " numbers, but x has ", subgradient.size())));
    }
    std::ranges::copy(call.reply.subgradient(), subgradient.begin());
    return call.reply.value();
  }

  const Destination service_;
  const Security security_;
  Addresses addresses_;
  Instant next_look_{};
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<v1::Cost::Stub> stub_;
  grpc::CompletionQueue queue_;
  std::list<Call> calls_;
  bool prompt_ = true;
};

}  // namespace

config::CostDialer MakeCostDialer(const Security& security) {
  return [security](const std::string& address) {
    const Identity owner =
        security.tls() ? security.self() : Identity::Operator();
    return std::make_shared<ServiceCost>(Destination{address, owner}, security);
  };
}

}  // namespace pushsum::net
