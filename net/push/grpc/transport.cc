#include "net/push/grpc/transport.h"

#include "net/push/grpc/sender.h"
#include "runtime/log.h"

namespace pushsum::net {

// One call of Peer.Push. It deletes itself when the call is over.
class GrpcTransport::Stream {
 public:
  Stream(GrpcTransport& owner, Loop& loop) : owner_(owner), loop_(loop) {
    ++owner_.streams_;
    owner_.service_.RequestPush(&context_, &reader_, loop.queue(), loop.queue(),
                                loop.Tag(on_called_));
  }

 private:
  ~Stream() { --owner_.streams_; }

  void Called(bool ok) {
    if (!ok) {
      delete this;
      return;
    }
    const bool too_many = owner_.streams_ > kMaxPushStreams;
    new Stream(owner_, loop_);
    if (too_many) {
      Log(Level::kWarning, "too_many_streams", "refused a stream from ",
          context_.peer(), ": ", kMaxPushStreams, " are open");
      reader_.FinishWithError({grpc::RESOURCE_EXHAUSTED, "too many streams"},
                              loop_.Tag(on_finished_));
      return;
    }
    caller_ = owner_.security_.Identify(context_);
    reader_.Read(&bytes_, loop_.Tag(on_read_));
  }

  void Read(bool ok) {
    if (ok) {
      grpc::Slice whole;
      if (bytes_.TrySingleSlice(&whole).ok() ||
          bytes_.DumpToSingleSlice(&whole).ok()) {
        owner_.sink_(caller_, {reinterpret_cast<const char*>(whole.begin()),
                               whole.size()});
      }
      bytes_.Clear();
      reader_.Read(&bytes_, loop_.Tag(on_read_));
    } else {
      const grpc::Slice closed;  // An empty PushClosed.
      reader_.Finish(grpc::ByteBuffer(&closed, 1), grpc::Status::OK,
                     loop_.Tag(on_finished_));
    }
  }

  GrpcTransport& owner_;
  Loop& loop_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReader<grpc::ByteBuffer, grpc::ByteBuffer> reader_{
      &context_};
  Caller caller_;
  grpc::ByteBuffer bytes_;
  Loop::Handler on_called_ = [this](bool ok) { Called(ok); };
  Loop::Handler on_read_ = [this](bool ok) { Read(ok); };
  Loop::Handler on_finished_ = [this](bool /*ok*/) { delete this; };
};

void GrpcTransport::Start(Loop& loop) {
  loop_ = &loop;
  throttle_.emplace(loop);
  new Stream(*this, loop);
}

std::unique_ptr<Sender> GrpcTransport::Connect(const Route& route) {
  throttle_->set_bandwidth(route.bandwidth);
  return std::make_unique<GrpcSender>(*loop_, *throttle_, security_, route);
}

}  // namespace pushsum::net
