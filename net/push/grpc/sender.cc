#include "net/push/grpc/sender.h"

#include <algorithm>
#include <utility>

#include "grpcpp/generic/generic_stub.h"
#include "net/port.h"
#include "net/rpc/byte_buffer.h"
#include "net/rpc/channel.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

constexpr Duration kShortestBackoff = 10ms;
constexpr Duration kLongestBackoff = 250ms;
constexpr Duration kLongestStretchedPatience = 16s;
constexpr Duration kLongestBetweenLooksWhileOpen = 30s;

// What TCP, IP and Ethernet add to a segment. A push also pays for HTTP/2, for
// TLS, and for the two packets that gRPC sends back for a push that it
// receives.
constexpr size_t kSegmentBytes = 1400;
constexpr size_t kSegmentHeaderBytes = 66;
constexpr size_t kPushOverheadBytes = 14 + 22 + 35 + 3 * kSegmentHeaderBytes;

}  // namespace

// One call of Peer.Push, with at most one operation outstanding.
class GrpcSender::Stream {
 public:
  Stream(GrpcSender& owner, Addresses addresses)
      : addresses(std::move(addresses)),
        patience(owner.patience_),
        owner_(&owner),
        loop_(owner.loop_),
        channel_(net::Dial(
            {owner.destination_.address, owner.destination_.identity, patience},
            this->addresses, owner.security_)),
        call_(grpc::GenericStub(channel_).PrepareCall(
            &context_, "/pushsum.v1.Peer/Push", loop_.queue())) {
    call_->StartCall(loop_.Tag(on_done_));
  }

  bool busy() const { return busy_; }

  void Write(const grpc::ByteBuffer& message) {
    busy_ = true;
    call_->Write(message, loop_.Tag(on_done_));
  }

  // The owner hears no more of it.
  static void Abandon(Stream*& pointer) {
    Stream* stream = std::exchange(pointer, nullptr);
    if (stream == nullptr) return;
    stream->owner_ = nullptr;
    stream->context_.TryCancel();
    if (!stream->busy_) stream->Finish();
  }

  const Addresses addresses;
  const Duration patience;
  const Instant dialled_at = Now();

 private:
  void Done(bool ok) {
    if (!ok || owner_ == nullptr) return Finish();
    busy_ = false;
    GrpcSender& owner = *owner_;  // Opened may abandon this stream.
    if (owner.open_ != this) owner.Opened(this);
    owner.throttle_.Offer(owner);
  }

  void Finish() {
    busy_ = true;
    call_->Finish(&status_, loop_.Tag(on_finished_));
  }

  void Finished() {
    if (owner_ != nullptr) owner_->Ended(this, status_);
    delete this;
  }

  GrpcSender* owner_;
  Loop& loop_;
  std::shared_ptr<grpc::Channel> channel_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::Status status_;
  bool busy_ = true;
  Loop::Handler on_done_ = [this](bool ok) { Done(ok); };
  Loop::Handler on_finished_ = [this](bool /*ok*/) { Finished(); };
};

GrpcSender::GrpcSender(Loop& loop, Throttle& throttle, Security security,
                       const Route& route)
    : loop_(loop),
      throttle_(throttle),
      security_(std::move(security)),
      destination_(route.to),
      backlog_(route.backlog),
      patience_(route.to.patience),
      down_since_(Now()) {}

GrpcSender::~GrpcSender() {
  throttle_.Forget(*this);
  Stream::Abandon(open_);
  Stream::Abandon(first_attempt_);
  Stream::Abandon(second_attempt_);
}

void GrpcSender::Send(const Sections& push, Lane lane) {
  const grpc::ByteBuffer message = Join(push);
  const auto in_lane = [lane](const auto& one) { return one.first == lane; };
  const size_t room =
      std::clamp<size_t>(kMaxQueuedBytes / (message.Length() + 1), 1, backlog_);
  if (static_cast<size_t>(std::ranges::count_if(waiting_, in_lane)) < room) {
    waiting_.emplace_back(lane, message);
  } else if (++superseded_; room == 1) {
    // It keeps the place in line, or the other lanes could hold it back for
    // ever.
    std::ranges::find_if(waiting_, in_lane)->second = message;
  } else {
    waiting_.erase(std::ranges::find_if(waiting_, in_lane));
    waiting_.emplace_back(lane, message);
  }
  throttle_.Offer(*this);
  // A link that has nothing to carry is never dialled.
  if (!open_ && !first_attempt_ && !second_attempt_ && !next_dial_) Dial();
}

bool GrpcSender::has_packet() const {
  return open_ != nullptr && !open_->busy() && !waiting_.empty();
}

size_t GrpcSender::SendOne(Instant /*now*/) {
  const size_t bytes = waiting_.front().second.Length();
  open_->Write(waiting_.front().second);
  waiting_.pop_front();
  return bytes + kPushOverheadBytes +
         bytes / kSegmentBytes * 2 * kSegmentHeaderBytes;
}

bool GrpcSender::congested() const {
  return throttle_.holding() || (open_ != nullptr && open_->busy());
}

void GrpcSender::DialAt(Instant when) {
  next_dial_ = std::make_shared<Loop::Timer>([this] { Dial(); });
  loop_.At(when, next_dial_);
}

void GrpcSender::Dial() {
  next_dial_.reset();
  const absl::StatusOr<Addresses> addresses = Resolve(destination_.address);
  if (!addresses.ok())
    return NoteFailure(std::string(addresses.status().message()));
  if (first_attempt_ == nullptr && second_attempt_ == nullptr) {
    first_attempt_ = new Stream(*this, *addresses);
  } else {
    if (first_attempt_ == nullptr) std::swap(first_attempt_, second_attempt_);
    Stream::Abandon(second_attempt_);
    second_attempt_ = new Stream(*this, *addresses);
  }
  // Nobody moves away from loopback: there a hanging dial means a busy machine,
  // which more dials would only slow.
  if (!IsLoopback(destination_.address)) DialAt(Now() + destination_.patience);
}

void GrpcSender::Opened(Stream* stream) {
  open_ = stream;
  next_dial_.reset();
  for (Stream** attempt : {&first_attempt_, &second_attempt_}) {
    if (*attempt == stream) *attempt = nullptr;
    Stream::Abandon(*attempt);
  }
  opened_at_ = Now();
  // The path is quick after all, and a patient stream is slow to notice a move.
  if (stream->patience > destination_.patience &&
      opened_at_ - stream->dialled_at < destination_.patience / 2) {
    patience_ = destination_.patience;
    Stream::Abandon(open_);
    return Dial();
  }
  if (HasName(destination_.address)) FollowName();
  Log(std::exchange(warned_, false) ? Level::kInfo : Level::kDebug, "connected",
      "connected to ", destination_.identity.Describe(), " at ",
      destination_.address);
}

// The address may have been stale, and have passed to another program that
// takes the stream and refuses its pushes. So the name is checked ever more
// rarely.
void GrpcSender::FollowName() {
  if (open_ == nullptr) return;
  if (HasMoved(destination_.address, open_->addresses, /*connected=*/true)) {
    Stream::Abandon(open_);
    down_since_ = Now();
    return Dial();
  }
  next_look_ = std::make_shared<Loop::Timer>([this] { FollowName(); });
  loop_.At(Now() + std::clamp<Duration>((Now() - opened_at_) / 2, 1s,
                                        kLongestBetweenLooksWhileOpen),
           next_look_);
}

void GrpcSender::Ended(Stream* stream, const grpc::Status& status) {
  const Instant now = Now();
  // Asked at every failure, since the cause takes a while to find.
  const std::string cause = ExplainFailure(destination_, security_, status);
  if (stream == open_) {
    down_since_ = now;
    // A peer that ends every stream at once must not be dialled in a spin.
    if (now - opened_at_ > kLongestBackoff) backoff_ = Duration(0);
    const bool ordinary = status.error_code() == grpc::UNAVAILABLE ||
                          status.error_code() == grpc::CANCELLED;
    Log(ordinary ? Level::kInfo : Level::kWarning, "disconnected",
        "the stream to ", destination_.identity.Describe(),
        " ended: ", status.error_message());
  } else if (now - stream->dialled_at >= stream->patience * 3 / 4 &&
             !IsLoopback(destination_.address)) {
    patience_ = std::max(
        patience_, std::min(2 * stream->patience, kLongestStretchedPatience));
  }
  for (Stream** slot : {&open_, &first_attempt_, &second_attempt_}) {
    if (*slot == stream) *slot = nullptr;
  }
  NoteFailure(cause);
}

void GrpcSender::NoteFailure(const std::string& cause) {
  const Instant now = Now();
  if (now - down_since_ > kOutageWorthAWarning &&
      !std::exchange(warned_, true)) {
    Log(Level::kWarning, "unreachable", "cannot reach ",
        destination_.identity.Describe(), " at ", destination_.address,
        ", and will keep trying: ", cause);
  }
  backoff_ = std::clamp(backoff_ * 3 / 2, kShortestBackoff, kLongestBackoff);
  DialAt(now + backoff_);
}

}  // namespace pushsum::net
