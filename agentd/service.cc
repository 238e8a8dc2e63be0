#include "agentd/service.h"

#include "agentd/daemon.h"
#include "net/limits.h"
#include "net/numbers.h"
#include "net/rpc/channel.h"
#include "net/status/codec.h"

namespace pushsum::agentd {

// One call of Agent.StreamInputs. It deletes itself when the call is over.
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
    ReadNext();
  }

  void ReadNext() {
    if (status_.ok()) return reader_.Read(&input_, loop_.Tag(on_read_));
    reader_.FinishWithError(net::ToGrpc(status_), loop_.Tag(on_finished_));
  }

  void Read(bool ok) {
    if (!ok) {
      return reader_.Finish(taken_, grpc::Status::OK, loop_.Tag(on_finished_));
    }
    // Taking an input may wait for the disk.
    loop_.Offload([this] { status_ = owner_.Take(input_, taken_); }, on_taken_);
  }

  AgentService& owner_;
  Loop& loop_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReader<v1::InputsTaken, v1::Input> reader_{&context_};
  v1::Input input_;
  v1::InputsTaken taken_;
  absl::Status status_;
  Loop::Handler on_called_ = [this](bool ok) { Called(ok); };
  Loop::Handler on_read_ = [this](bool ok) { Read(ok); };
  Loop::Handler on_taken_ = [this](bool /*ok*/) { ReadNext(); };
  Loop::Handler on_finished_ = [this](bool /*ok*/) { delete this; };
};

void AgentService::AcceptStreams(Loop& loop) { new InputStream(*this, loop); }

grpc::Status AgentService::GetStatus(grpc::ServerContext* /*context*/,
                                     const v1::StatusRequest* request,
                                     v1::AgentStatus* status) {
  *status = daemon_.Status(request->evidence());
  if (!request->evidence()) net::Truncate(*status, request->max_coordinates());
  return grpc::Status::OK;
}

grpc::Status AgentService::SetInput(grpc::ServerContext* context,
                                    const v1::Input* input,
                                    v1::InputsTaken* taken) {
  const absl::Status allowed = daemon_.security().RequireOperator(*context);
  return net::ToGrpc(allowed.ok() ? Take(*input, *taken) : allowed);
}

absl::Status AgentService::Take(const v1::Input& input,
                                v1::InputsTaken& taken) {
  taken.set_count(taken.count() + 1);
  return daemon_.SetInput(net::AsSpan(input.values()));
}

}  // namespace pushsum::agentd
