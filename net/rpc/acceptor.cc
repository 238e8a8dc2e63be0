#include "net/rpc/acceptor.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <utility>

namespace pushsum::net {

Acceptor::Acceptor(Descriptor socket, grpc::ServerBuilder& builder,
                   std::shared_ptr<grpc::ServerCredentials> credentials)
    : socket_(std::move(socket)),
      server_(builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::
              FROM_FD,
          std::move(credentials))) {}

// This makes accept fail with EINVAL.
Acceptor::~Acceptor() { shutdown(socket_.get(), SHUT_RD); }

absl::Status Acceptor::Start(int patience_ms) {
  // Connections inherit both options, which gRPC sets on its own sockets too.
  const int on = 1;
  setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(socket_.get(), IPPROTO_TCP, TCP_USER_TIMEOUT, &patience_ms,
             sizeof patience_ms);
  if (listen(socket_.get(), SOMAXCONN) != 0)
    return absl::UnavailableError(LastError());
  thread_ = std::jthread([this] { Run(); });
  return absl::OkStatus();
}

void Acceptor::Run() {
  while (true) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters one;
    one.listener_fd = socket_.get();
    one.fd =
        accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (one.fd >= 0) {
      server_->HandleNewConnection(&one);
    } else if (errno == EINVAL) {
      return;
    } else {
      // Out of descriptors, perhaps: do not spin.
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
}

}  // namespace pushsum::net
