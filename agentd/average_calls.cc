#include "agentd/average_calls.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/status_macros.h"
#include "net/limits.h"
#include "net/rpc/byte_buffer.h"
#include "net/rpc/channel.h"
#include "net/wire.h"
#include "runtime/clock.h"

namespace pushsum::agentd {

// One request of a call.
struct AverageOrder {
  allreduce::Array array;
  uint64_t id = 0;
  Instant came{};
  Instant deadline = Instant::max();
  bool given = false;
};

namespace {

// The call before may have been cancelled, with the news still on its way.
constexpr Duration kWaitForTurn = std::chrono::seconds(1);
constexpr double kLongestTimeoutSeconds = 1e9;

absl::StatusOr<AverageOrder> ReadOrder(grpc::ByteBuffer& bytes, Instant now) {
  v1::AverageRequest request;
  if (!grpc::SerializationTraits<v1::AverageRequest>::Deserialize(&bytes,
                                                                  &request)
           .ok() ||
      !v1::AverageRequest::Type_IsValid(request.type())) {
    return absl::InvalidArgumentError(
        "the request is not an AverageRequest of float64 or float32 numbers");
  }
  AverageOrder order{
      .array = {{static_cast<allreduce::NumberType>(request.type()),
                 {request.shape().begin(), request.shape().end()}},
                Block(std::move(*request.mutable_data())),
                request.has_weight() ? request.weight() : 1},
      .id = request.id(),
      .came = now};
  PUSHSUM_RETURN_IF_ERROR(order.array.Check());
  if (!(request.timeout_seconds() >= 0)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the timeout is ", request.timeout_seconds(),
                     " seconds; give 0 or more, or none for no limit"));
  }
  if (request.has_timeout_seconds() &&
      request.timeout_seconds() < kLongestTimeoutSeconds) {
    order.deadline =
        now + std::chrono::ceil<Duration>(
                  std::chrono::duration<double>(request.timeout_seconds()));
  }
  return order;
}

// An AverageReply that shares the memory of the mean.
grpc::ByteBuffer ReplyOf(const allreduce::Mean& mean,
                         const net::AgentNames& names) {
  v1::AverageReply reply;
  reply.set_step(mean.step);
  reply.set_weight(mean.weight);
  for (std::string& id : names.Of(*mean.members))
    reply.add_members(std::move(id));
  std::string head = reply.SerializeAsString();
  net::AppendFieldHead(v1::AverageReply::kDataFieldNumber, mean.form.bytes(),
                       head);
  std::vector<Block> blocks = {Block(std::move(head))};
  blocks.insert(blocks.end(), mean.pieces.begin(), mean.pieces.end());
  return net::Join(blocks);
}

// Why the next step has no mean yet.
std::string ExplainDelay(Node& node) {
  const Member& member = node.member();
  const Member::Status status = member.status();
  if (status.state == State::kStalled) return status.reason;
  const std::vector<std::string> late = node.LateMembers();
  if (!late.empty()) {
    return absl::StrCat(ListNames(late),
                        late.size() == 1
                            ? " is late, and has given no array"
                            : " are late, and have given no array");
  }
  if (member.answer() == nullptr ||
      member.answer()->epoch != member.agent().epoch())
    return "the agents are still finding out who is there";
  return "no member is known to be late, so the arrays may still be on their "
         "way";
}

}  // namespace

// One call, with at most one read or write outstanding. It deletes itself once
// gRPC is done with it.
class AverageCalls::Call {
 public:
  explicit Call(AverageCalls& owner) : owner_(owner), loop_(owner.loop_) {
    // gRPC returns this tag only if the call begins, so it is counted then.
    context_.AsyncNotifyWhenDone(&on_over_);
    owner_.service_.RequestAverage(&context_, &stream_, loop_.queue(),
                                   loop_.queue(), loop_.Tag(on_called_));
  }

  // Does what it can for its order. Returns when to look again at the latest.
  Instant Look(Instant now) {
    if (!order_) return Instant::max();
    if (owner_.stopping_)
      return End(absl::UnavailableError("the agent is stopping"));
    allreduce::Allreduce* task = owner_.node_.allreduce();
    if (task == nullptr) {
      owner_.last_.reset();
      return End(absl::FailedPreconditionError(
          "this cluster does not average arrays step by step; write `task: "
          "{kind: allreduce}` in its file"));
    }
    if (owner_.current_ == nullptr) owner_.current_ = this;
    if (owner_.current_ != this) {
      if (now < order_->came + kWaitForTurn) return order_->came + kWaitForTurn;
      return End(absl::FailedPreconditionError(
          "another call is already waiting at this agent; each agent serves "
          "one program, which gives one array at a time"));
    }
    if (!order_->given && Give(*order_, *task)) return now;
    if (!task->waiting()) return Reply(task->outcome());
    if (now < order_->deadline) return order_->deadline;
    return End(absl::DeadlineExceededError(absl::StrCat(
        "step ", task->steps_done() + 1,
        " timed out: ", ExplainDelay(owner_.node_),
        order_->given ? "; give the same array again to go on waiting"
                      : "; this array was not given, because the one before "
                        "it still waits for that step")));
  }

 private:
  ~Call() {
    std::erase(owner_.calls_, this);
    DropOrder();
  }

  void DropOrder() {
    order_.reset();
    if (owner_.current_ == this) owner_.current_ = nullptr;
  }

  // Returns whether the node has something new to do.
  bool Give(AverageOrder& order, allreduce::Allreduce& task) {
    const std::optional<Given>& last = owner_.last_;
    order.given =
        last && (!last->answered || (order.id != 0 && order.id == last->id)) &&
        last->array == order.array;
    if (order.given) owner_.last_->id = order.id;
    if (order.given || task.waiting()) return false;
    order.given = true;
    owner_.last_ = {order.array, order.id};
    task.Give(order.array);
    owner_.node_.member().Wake();
    return true;
  }

  Instant Reply(const absl::StatusOr<const allreduce::Mean*>& outcome) {
    if (!outcome.ok()) {
      owner_.last_.reset();
      return End(outcome.status());
    }
    if (owner_.last_) owner_.last_->answered = true;
    DropOrder();
    busy_ = true;
    stream_.Write(ReplyOf(**outcome, owner_.node_.names()),
                  loop_.Tag(on_written_));
    return Instant::max();
  }

  Instant End(const absl::Status& status) {
    DropOrder();
    busy_ = true;
    stream_.Finish(net::ToGrpc(status), loop_.Tag(on_finished_));
    return Instant::max();
  }

  void Called(bool ok) {
    if (!ok) {
      delete this;
      return;
    }
    loop_.Tag(on_over_);
    new Call(owner_);
    owner_.calls_.push_back(this);
    const absl::Status allowed =
        std::ssize(owner_.calls_) > net::kMaxCalls
            ? absl::ResourceExhaustedError("too many calls give arrays")
            : owner_.security_.RequireOperator(context_);
    if (allowed.ok()) return ReadNext();
    End(allowed);
  }

  void ReadNext() {
    busy_ = true;
    stream_.Read(&incoming_, loop_.Tag(on_read_));
  }

  // Returns false if the call is over, and has now been deleted.
  bool Resume() {
    busy_ = false;
    if (!over_) return true;
    delete this;
    return false;
  }

  void Read(bool ok) {
    if (!Resume()) return;
    if (!ok) {
      End(absl::OkStatus());
      return;
    }
    absl::StatusOr<AverageOrder> order = ReadOrder(incoming_, Now());
    if (!order.ok()) {
      End(order.status());
      return;
    }
    order_ = *std::move(order);
    Look(order_->came);
  }

  // It was finished, was cancelled, or ran out of time.
  void Over() {
    over_ = true;
    if (!busy_) delete this;
  }

  AverageCalls& owner_;
  Loop& loop_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> stream_{
      &context_};
  grpc::ByteBuffer incoming_;
  std::optional<AverageOrder> order_;
  bool busy_ = false;
  bool over_ = false;
  Loop::Handler on_called_ = [this](bool ok) { Called(ok); };
  Loop::Handler on_read_ = [this](bool ok) { Read(ok); };
  Loop::Handler on_written_ = [this](bool ok) {
    if (Resume() && ok) ReadNext();
  };
  Loop::Handler on_finished_ = [this](bool /*ok*/) { Resume(); };
  Loop::Handler on_over_ = [this](bool /*ok*/) { Over(); };
};

AverageCalls::AverageCalls(AgentService& service, Node& node,
                           const net::Security& security, Loop& loop)
    : service_(service), node_(node), security_(security), loop_(loop) {
  new Call(*this);
}

Instant AverageCalls::Step(Instant now) {
  Instant next = Instant::max();
  for (Call* call : calls_) next = std::min(next, call->Look(now));
  return next;
}

void AverageCalls::Stop() {
  stopping_ = true;
  Step(Now());
}

}  // namespace pushsum::agentd
