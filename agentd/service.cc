#include "agentd/service.h"

#include <cstdint>
#include <utility>
#include <vector>

#include "agentd/daemon.h"
#include "net/limits.h"
#include "net/rpc/channel.h"
#include "net/status/codec.h"

namespace pushsum::agentd {
namespace {

// A stream is not read while this many of its inputs wait for the disk.
constexpr size_t kMostWaitingInputs = 256;

using Outcome = absl::StatusOr<std::vector<v1::RefusedReading>>;

// `first` is the place in the stream of the inputs that had this outcome.
absl::Status ListRefusals(const Outcome& outcome, uint64_t first,
                          v1::InputsTaken& taken) {
  if (!outcome.ok()) return outcome.status();
  for (const v1::RefusedReading& refusal : *outcome) {
    if (std::cmp_equal(taken.refused_size(), net::kMaxRefusalsListed)) break;
    (*taken.add_refused() = refusal).set_input(first + refusal.input());
  }
  return absl::OkStatus();
}

}  // namespace

// One call of Agent.StreamInputs. Taking an input may wait for the disk, so it
// reads on meanwhile, and then takes those that have come in one go. It
// deletes itself when the call is over.
class AgentService::InputStream {
 public:
  InputStream(AgentService& owner, Loop& loop) : owner_(owner), loop_(loop) {
    ++owner_.streams_;
    owner_.RequestStreamInputs(&context_, &reader_, loop.queue(), loop.queue(),
                               loop.Tag(on_called_));
  }

 private:
  ~InputStream() { --owner_.streams_; }

  void Called(bool ok) {
    if (!ok) {
      delete this;
      return;
    }
    status_ = owner_.streams_ > net::kMaxCalls
                  ? absl::ResourceExhaustedError("too many streams of inputs")
                  : owner_.daemon_.security().RequireOperator(context_);
    owner_.AcceptStreams(loop_);
    Proceed();
  }

  void Proceed() {
    if (!waiting_.empty() && !std::exchange(taking_, true)) {
      first_being_taken_ = taken_.count() - waiting_.size();
      being_taken_ = std::exchange(waiting_, {});
      loop_.Offload(
          [this] {
            outcome_of_taking_ = owner_.daemon_.SetInputs(being_taken_);
          },
          on_taken_);
    }
    if (status_.ok() && !ended_) {
      if (waiting_.size() < kMostWaitingInputs &&
          !std::exchange(reading_, true))
        reader_.Read(&incoming_, loop_.Tag(on_read_));
    } else if (!taking_ && !std::exchange(finishing_, true)) {
      Finish();
    }
  }

  void Read(bool ok) {
    reading_ = false;
    if (finishing_) return DeleteIfIdle();
    ended_ = !ok;
    if (ok) status_.Update(owner_.daemon_.CheckInput(incoming_));
    if (ok && status_.ok()) {
      if (!owner_.daemon_.merges_inputs()) waiting_.clear();
      waiting_.push_back(std::move(incoming_));
      taken_.set_count(taken_.count() + 1);
    }
    Proceed();
  }

  void Taken() {
    taking_ = false;
    status_.Update(
        ListRefusals(outcome_of_taking_, first_being_taken_, taken_));
    if (!outcome_of_taking_.ok()) waiting_.clear();
    Proceed();
  }

  void Finish() {
    void* const tag = loop_.Tag(on_finished_);
    if (status_.ok()) return reader_.Finish(taken_, grpc::Status::OK, tag);
    reader_.FinishWithError(net::ToGrpc(status_), tag);
  }

  void Finished() {
    finished_ = true;
    DeleteIfIdle();
  }

  void DeleteIfIdle() {
    if (finished_ && !reading_) delete this;
  }

  AgentService& owner_;
  Loop& loop_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReader<v1::InputsTaken, v1::Input> reader_{&context_};
  v1::Input incoming_;
  std::vector<v1::Input> waiting_;
  std::vector<v1::Input> being_taken_;
  uint64_t first_being_taken_ = 0;
  Outcome outcome_of_taking_;
  bool reading_ = false;
  bool taking_ = false;
  bool ended_ = false;  // The client has sent its last.
  bool finishing_ = false;
  bool finished_ = false;
  v1::InputsTaken taken_;
  absl::Status status_;
  Loop::Handler on_called_ = [this](bool ok) { Called(ok); };
  Loop::Handler on_read_ = [this](bool ok) { Read(ok); };
  Loop::Handler on_taken_ = [this](bool /*ok*/) { Taken(); };
  Loop::Handler on_finished_ = [this](bool /*ok*/) { Finished(); };
};

void AgentService::AcceptStreams(Loop& loop) { new InputStream(*this, loop); }

grpc::Status AgentService::GetStatus(grpc::ServerContext* context,
                                     const v1::StatusRequest* request,
                                     v1::AgentStatus* status) {
  daemon_.twins().NoteCall(*context);
  *status = daemon_.Status(request->evidence());
  if (!request->evidence()) net::Truncate(*status, request->max_coordinates());
  return grpc::Status::OK;
}

grpc::Status AgentService::SetInput(grpc::ServerContext* context,
                                    const v1::Input* input,
                                    v1::InputsTaken* taken) {
  const absl::Status allowed = daemon_.security().RequireOperator(*context);
  if (!allowed.ok()) return net::ToGrpc(allowed);
  taken->set_count(1);
  return net::ToGrpc(ListRefusals(daemon_.SetInputs({input, 1}), 0, *taken));
}

}  // namespace pushsum::agentd
