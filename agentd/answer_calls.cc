#include "agentd/answer_calls.h"

#include <algorithm>
#include <optional>
#include <string>

#include "net/limits.h"
#include "net/status/member_status.h"
#include "runtime/clock.h"

namespace pushsum::agentd {
namespace {

// Calls are looked at whenever there is a new answer, and otherwise this often.
constexpr Duration kLookAtCallsEvery = std::chrono::milliseconds(100);

// The cure for some trouble, such as a new input at another agent, may be on
// its way. So a call fails only once it has seen the trouble last this long.
constexpr Duration kTroublePatience = std::chrono::seconds(2);

// Why no answer will come unless something changes, or else empty.
std::string TroubleOf(const Member& member) {
  const Member::Status status = member.status();
  if (status.state == State::kStalled) return "stalled: " + status.reason;
  return member.stands_aside() ? status.reason : "";
}

}  // namespace

// One call, with at most one write outstanding. It deletes itself once gRPC is
// done with it.
class AnswerCalls::Call {
 public:
  Call(AnswerCalls& owner, bool watches)
      : owner_(owner), loop_(owner.loop_), watches_(watches) {
    // gRPC returns this tag only if the call begins, so it is counted then.
    context_.AsyncNotifyWhenDone(&on_over_);
    if (watches_) {
      owner_.service_.RequestWatchAnswers(&context_, &request_, &stream_,
                                          loop_.queue(), loop_.queue(),
                                          loop_.Tag(on_called_));
    } else {
      owner_.service_.RequestGetAnswer(&context_, &request_, &reply_,
                                       loop_.queue(), loop_.queue(),
                                       loop_.Tag(on_called_));
    }
  }

  // Replies if it can.
  void Look(Instant now, const std::string& trouble) {
    if (writing_ || finished_) return;
    if (owner_.stopping_)
      return Fail(grpc::UNAVAILABLE, "the agent is stopping");
    const Answer* answer = owner_.node_.member().answer();
    if (answer != nullptr && owner_.LatestMark() != sent_ &&
        (!fresh_after_ || answer->inputs_read_after > *fresh_after_)) {
      return Send(now);
    }
    if (trouble.empty()) untroubled_at_ = now;
    if (!watches_ && now - untroubled_at_ >= kTroublePatience) {
      Fail(grpc::FAILED_PRECONDITION, trouble);
    }
  }

  // Set for as long as it waits for inputs that are read after this time.
  std::optional<Instant> fresh_after() const { return fresh_after_; }

 private:
  ~Call() { std::erase(owner_.calls_, this); }

  void Called(bool ok) {
    if (!ok) {
      delete this;
      return;
    }
    loop_.Tag(on_over_);
    new Call(owner_, watches_);
    if (std::ssize(owner_.calls_) >= net::kMaxCalls) {
      return Fail(grpc::RESOURCE_EXHAUSTED, "too many calls wait for answers");
    }
    owner_.calls_.push_back(this);
    untroubled_at_ = Now();
    if (request_.fresh()) fresh_after_ = untroubled_at_;
    owner_.next_look_ = Instant::min();
  }

  void Send(Instant now) {
    const v1::Answer answer =
        net::EncodeAnswer(owner_.node_.member(), owner_.node_.names(), now,
                          request_.max_coordinates());
    sent_ = owner_.LatestMark();
    fresh_after_.reset();
    writing_ = true;
    if (watches_) return stream_.Write(answer, loop_.Tag(on_written_));
    finished_ = true;
    reply_.Finish(answer, grpc::Status::OK, loop_.Tag(on_written_));
  }

  void Fail(grpc::StatusCode code, const std::string& why) {
    writing_ = finished_ = true;
    if (watches_) return stream_.Finish({code, why}, loop_.Tag(on_written_));
    reply_.FinishWithError({code, why}, loop_.Tag(on_written_));
  }

  void Written(bool ok) {
    writing_ = false;
    finished_ |= !ok;
    if (!over_) return Look(Now(), "");
    delete this;
  }

  // It was finished, was cancelled, or ran out of time.
  void Over() {
    over_ = true;
    if (!writing_) delete this;
  }

  AnswerCalls& owner_;
  Loop& loop_;
  const bool watches_;
  grpc::ServerContext context_;
  v1::AnswerRequest request_;
  grpc::ServerAsyncResponseWriter<v1::Answer> reply_{&context_};
  grpc::ServerAsyncWriter<v1::Answer> stream_{&context_};

  std::optional<Instant> fresh_after_;
  std::optional<Mark> sent_;
  Instant untroubled_at_{};
  bool writing_ = false;
  bool finished_ = false;
  bool over_ = false;
  Loop::Handler on_called_ = [this](bool ok) { Called(ok); };
  Loop::Handler on_written_ = [this](bool ok) { Written(ok); };
  Loop::Handler on_over_ = [this](bool /*ok*/) { Over(); };
};

AnswerCalls::AnswerCalls(AgentService& service, Node& node, Loop& loop)
    : service_(service), node_(node), loop_(loop) {
  for (const bool watches : {false, true}) new Call(*this, watches);
}

AnswerCalls::Mark AnswerCalls::LatestMark() const {
  const Answer* answer = node_.member().answer();
  return answer ? Mark(answer->sequence, answer->proved_at) : Mark();
}

Instant AnswerCalls::Step(Instant now) {
  if (calls_.empty()) return Instant::max();
  if (std::exchange(seen_, LatestMark()) == LatestMark() && now < next_look_) {
    return next_look_;
  }
  next_look_ = now + kLookAtCallsEvery;
  const std::string trouble = TroubleOf(node_.member());
  std::optional<Instant> fresh_after;
  for (Call* call : calls_) {
    call->Look(now, trouble);
    fresh_after = std::max(fresh_after, call->fresh_after());
  }
  if (!fresh_after) return next_look_;
  // Asking again costs nothing, and a reload may have replaced the member.
  node_.member().AskForFresh(*fresh_after);
  return now;
}

void AnswerCalls::Stop() {
  stopping_ = true;
  for (Call* call : calls_) call->Look(Now(), "");
}

}  // namespace pushsum::agentd
