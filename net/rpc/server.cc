#include "net/rpc/server.h"

#include <condition_variable>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/status_macros.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server_builder.h"
#include "net/port.h"
#include "net/rpc/acceptor.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"
#include "runtime/mutex.h"

namespace pushsum::net {
namespace {

using grpc::health::v1::HealthCheckRequest;
using grpc::health::v1::HealthCheckResponse;

constexpr int kCallerPatienceMs = 20'000;

void Tune(const ServerOptions& options, grpc::ServerBuilder& builder) {
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                             static_cast<int>(options.window_bytes));
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 4 << 20);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxCalls);
  // Frees the streams of peers that vanished.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kCallerPatienceMs);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  // gRPC would inflate a message whole before it checks the size.
  for (const auto algorithm : {GRPC_COMPRESS_DEFLATE, GRPC_COMPRESS_GZIP}) {
    builder.SetCompressionAlgorithmSupportStatus(algorithm, false);
  }
  builder.SetMaxReceiveMessageSize(static_cast<int>(options.max_message_bytes));
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMaxCalls));
}

}  // namespace

// gRPC's built-in service runs on the callback API, whose threads would compete
// with the loop for the sockets.
class Server::Health final : public grpc::health::v1::Health::Service {
 public:
  grpc::Status Check(grpc::ServerContext* /*context*/,
                     const HealthCheckRequest* request,
                     HealthCheckResponse* response) override {
    if (!Knows(request->service())) return {grpc::NOT_FOUND, "no such service"};
    response->set_status(HealthCheckResponse::SERVING);
    return grpc::Status::OK;
  }

  grpc::Status Watch(grpc::ServerContext* context,
                     const HealthCheckRequest* request,
                     grpc::ServerWriter<HealthCheckResponse>* writer) override {
    HealthCheckResponse response;
    response.set_status(Knows(request->service())
                            ? HealthCheckResponse::SERVING
                            : HealthCheckResponse::SERVICE_UNKNOWN);
    writer->Write(response);
    const MutexLock lock(mutex_);
    while (!stopping_ && !context->IsCancelled()) {
      stopped_.wait_for(mutex_, std::chrono::milliseconds(500));
    }
    return {grpc::UNAVAILABLE, "shutting down"};
  }

  void Stop() {
    const MutexLock lock(mutex_);
    stopping_ = true;
    stopped_.notify_all();
  }

  // Written before the server starts.
  std::set<std::string> names = {"", v1::Admin::service_full_name()};

 private:
  bool Knows(const std::string& name) const { return names.contains(name); }

  Mutex mutex_;
  std::condition_variable_any stopped_;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

class Server::Admin final : public v1::Admin::Service {
 public:
  explicit Admin(const ServerOptions& options)
      : security_(options.security), reload_(options.reload) {}

  grpc::Status Reload(grpc::ServerContext* context,
                      const v1::ReloadRequest* /*request*/,
                      v1::ReloadReply* /*reply*/) override {
    absl::Status status = security_.RequireOperator(*context);
    if (status.ok()) status = security_.Renew();
    return ToGrpc(status.ok() ? reload_() : status);
  }

 private:
  Security security_;
  std::function<absl::Status()> reload_;
};

Server::Server() = default;

absl::StatusOr<std::unique_ptr<Server>> Server::Start(
    const ServerOptions& options) {
  PUSHSUM_RETURN_IF_ERROR(options.security.CheckListen(options.listen));
  // gRPC would not say why it cannot listen.
  PUSHSUM_ASSIGN_OR_RETURN(ReservedPort port, ReservePort(options.listen));

  std::unique_ptr<Server> self(new Server);
  self->address_ = port.address;
  self->health_ = std::make_unique<Health>();
  self->admin_ = std::make_unique<Admin>(options);

  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Tune(options, builder);
  if (port.address.starts_with("0.0.0.0:")) {
    self->acceptor_ = std::make_unique<Acceptor>(
        std::move(port.socket), builder, options.security.ServerCredentials());
  } else {
    builder.AddListeningPort(EscapeZone(port.address),
                             options.security.ServerCredentials());
  }
  builder.RegisterService(self->health_.get());
  builder.RegisterService(self->admin_.get());
  for (const auto& [name, service] : options.services) {
    builder.RegisterService(service);
    self->health_->names.insert(name);
  }
  if (options.loop != nullptr) {
    self->loop_ = std::make_unique<Loop>(builder.AddCompletionQueue());
    *options.loop = self->loop_.get();
  }
  self->server_ = builder.BuildAndStart();
  if (!self->server_) {
    return absl::UnavailableError(absl::StrCat(
        "cannot listen on ", port.address, "; --log-level debug says why"));
  }
  if (!self->acceptor_) return self;
  const absl::Status accepting = self->acceptor_->Start(kCallerPatienceMs);
  if (accepting.ok()) return self;
  return absl::UnavailableError(absl::StrCat("cannot listen on ", port.address,
                                             ": ", accepting.message()));
}

Server::~Server() {
  acceptor_.reset();
  health_->Stop();
  // Push streams never end by themselves; the grace is for a reply on its way.
  if (server_) server_->Shutdown(After(std::chrono::milliseconds(20)));
  loop_.reset();
}

}  // namespace pushsum::net
