#include "agentd/twin_watch.h"

#include <algorithm>
#include <random>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "net/resolver.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::agentd {
namespace {

constexpr char kTwinMark[] = "pushsum-twin-bin";

constexpr Duration kWaitForFirstReply = std::chrono::seconds(2);
constexpr Duration kTwinCallTimeout = std::chrono::seconds(10);
constexpr Duration kShortestBetweenQuestions = std::chrono::seconds(1);
constexpr Duration kLongestBetweenQuestions = std::chrono::seconds(30);

// A twin that has not been seen for so long is gone.
constexpr Duration kTwinLingers = std::chrono::seconds(3);
constexpr Duration kAskerLingers = std::chrono::seconds(10);

// From gRPC's "ipv4:10.0.0.7:41234" or "ipv6:%5B::1%5D:41234".
std::string HostOfPeer(const std::string& peer) {
  const size_t start = peer.find(':') + 1;
  return absl::StrReplaceAll(peer.substr(start, peer.rfind(':') - start),
                             {{"%5B", "["}, {"%5D", "]"}, {"%25", "%"}});
}

}  // namespace

TwinWatch::TwinWatch(std::string id, net::Security security)
    : id_(std::move(id)),
      security_(std::move(security)),
      token_(absl::StrCat(std::random_device()(), std::random_device()())) {}

TwinWatch::~TwinWatch() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    if (call_ != nullptr) call_->TryCancel();
    changed_.notify_all();
  }
  if (thread_.joinable()) thread_.join();
}

void TwinWatch::Watch(const std::string& cluster, const std::string& address,
                      const std::string& listening) {
  const MutexLock lock(mutex_);
  if (cluster == cluster_ && address == address_) return;
  cluster_ = cluster;
  address_ = address;
  listening_ = listening;
  holds_address_ = address == listening;
  if (holds_address_) {
    StandBy(false);
  } else if (!thread_.joinable()) {
    thread_ = std::thread([this] { Run(); });
  }
  changed_.notify_all();
}

void TwinWatch::AwaitFirstReply() {
  const MutexLock lock(mutex_);
  changed_.wait_for(mutex_, kWaitForFirstReply,
                    [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                      return holds_address_ || replied_;
                    });
}

void TwinWatch::Run() {
  const MutexLock lock(mutex_);
  Instant twin_seen{};
  Duration pause = kShortestBetweenQuestions;
  while (!stopping_) {
    if (holds_address_) {
      changed_.wait(mutex_);
      continue;
    }
    const std::string asked = address_;
    const Holder holder = Ask();
    if (asked != address_) continue;
    if (holder == Holder::kTwin) twin_seen = Now();
    holds_address_ = holder == Holder::kSelf;
    StandBy(holder == Holder::kTwin || (standing_by_ && !holds_address_ &&
                                        Now() - twin_seen < kTwinLingers));
    replied_ = true;
    changed_.notify_all();
    if (standing_by_) pause = kShortestBetweenQuestions;
    if (!stopping_) changed_.wait_for(mutex_, pause);
    pause = std::min(2 * pause, kLongestBetweenQuestions);
  }
}

TwinWatch::Holder TwinWatch::Ask() {
  const net::Destination own = {address_, net::Identity::Agent(id_)};
  const std::string listening = listening_;
  grpc::ClientContext context;
  context.AddMetadata(kTwinMark, MarkPrefix() + token_);
  heard_self_ = false;
  call_ = &context;
  mutex_.unlock();

  const net::Addresses addresses =
      net::Resolve(own.address, kShortestBetweenQuestions)
          .value_or(net::Addresses());
  const bool listens_there =
      !addresses.empty() && std::ranges::all_of(addresses, [&](const auto& at) {
        return net::Reaches(at, listening);
      });
  v1::AgentStatus reply;
  if (!listens_there) {
    v1::StatusRequest request;
    request.set_max_coordinates(1);
    context.set_deadline(After(kTwinCallTimeout));
    v1::Agent::Stub(net::Dial(own, addresses, security_))
        .GetStatus(&context, request, &reply);
  }

  mutex_.lock();
  call_ = nullptr;
  if (listens_there || heard_self_) return Holder::kSelf;
  return reply.id() == id_ && reply.cluster() == cluster_ ? Holder::kTwin
                                                          : Holder::kNobody;
}

void TwinWatch::StandBy(bool stand_by) {
  if (standing_by_.exchange(stand_by) == stand_by) return;
  if (stand_by) {
    Log(Level::kError, "twin", Describe());
  } else {
    Log(Level::kInfo, "twin", "no other daemon answers at ", address_,
        " any longer, so this one takes part");
  }
}

std::string TwinWatch::MarkPrefix() const {
  return cluster_ + '\0' + id_ + '\0';
}

void TwinWatch::NoteCall(const grpc::ServerContext& context) {
  const auto found = context.client_metadata().find(kTwinMark);
  if (found == context.client_metadata().end() ||
      !security_.Identify(context).MayBe(
          net::Identity::Agent(id_).CertificateName())) {
    return;
  }
  const std::string_view mark(found->second.data(), found->second.size());
  const MutexLock lock(mutex_);
  if (mark == MarkPrefix() + token_) {
    heard_self_ = true;
  } else if (mark.starts_with(MarkPrefix())) {
    const bool known = asked_at_ && Now() - *asked_at_ < kAskerLingers;
    asked_at_ = Now();
    asker_ = HostOfPeer(context.peer());
    if (!known) Log(Level::kWarning, "twin", Describe());
  }
}

std::string TwinWatch::Describe() const {
  const std::string clash =
      absl::StrCat("two daemons run as agent '", id_, "': ");
  constexpr char kRemedy[] = "; stop one, or give it another --id";
  if (standing_by_) {
    return absl::StrCat(clash, "the other answers at the agent's address, ",
                        address_, ", so this one stands by", kRemedy);
  }
  if (!asked_at_ || Now() - *asked_at_ >= kAskerLingers) return "";
  return absl::StrCat(clash, "the other, on ", asker_,
                      ", stands by while this one answers at ", address_,
                      kRemedy);
}

std::string TwinWatch::Warning() const {
  const MutexLock lock(mutex_);
  return Describe();
}

}  // namespace pushsum::agentd
