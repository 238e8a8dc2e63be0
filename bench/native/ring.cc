// One process of a ring that passes messages on and does nothing else: each one
// received lets one be sent. Prints the messages received per second.
//
// Usage: bench-ring grpc|tcp OWN_PORT NEXT_PORT BYTES SECONDS

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdio>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "grpcpp/generic/async_generic_service.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/grpcpp.h"
#include "runtime/clock.h"
#include "runtime/process.h"

namespace pushsum {
namespace {

// Counts messages for a given time, after a warm-up.
class Meter {
 public:
  explicit Meter(double seconds) : seconds_(seconds) {}

  void Count() {
    const Instant now = Now();
    if (start_ == Instant(0)) start_ = now + std::chrono::milliseconds(300);
    if (now < start_ || printed_) return;
    ++messages_;
    if (Seconds(now - start_) < seconds_) return;
    std::printf("%f\n", messages_ / Seconds(now - start_));
    std::fflush(stdout);
    printed_ = true;
  }

 private:
  double seconds_;
  Instant start_{};
  double messages_ = 0;
  bool printed_ = false;
};

std::string Loopback(int port) { return "127.0.0.1:" + std::to_string(port); }

// One thread on one CompletionQueue, raw bytes, and every setting that speeds
// pushsum up.
void GrpcRing(int own, int next, const std::string& bytes, Meter& meter) {
  absl::SetMutexDeadlockDetectionMode(
      absl::OnDeadlockCycle::kIgnore);  // As pushsum does.
  grpc::AsyncGenericService service;
  grpc::ServerBuilder builder;
  builder.AddListeningPort(Loopback(own), grpc::InsecureServerCredentials());
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1 << 18);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 4 << 20);
  builder.RegisterAsyncGenericService(&service);
  const auto queue = builder.AddCompletionQueue();
  const auto server = builder.BuildAndStart();
  grpc::GenericServerContext incoming;
  grpc::GenericServerAsyncReaderWriter reader(&incoming);
  service.RequestCall(&incoming, &reader, queue.get(), queue.get(), &incoming);

  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  grpc::GenericStub stub(grpc::CreateCustomChannel(
      Loopback(next), grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext outgoing;
  outgoing.set_wait_for_ready(true);
  const auto writer = stub.PrepareCall(&outgoing, "/Ring/Push", queue.get());
  writer->StartCall(&outgoing);

  const grpc::Slice slice(bytes);
  const grpc::ByteBuffer message(&slice, 1);
  grpc::ByteBuffer received;
  int credit = 1;
  bool writable = false;
  void* tag = nullptr;
  for (bool ok = false; queue->Next(&tag, &ok) && ok;) {
    if (tag == &outgoing) {
      writable = true;
    } else {
      if (tag == &received) {
        meter.Count();
        ++credit;
      }
      received.Clear();
      reader.Read(&received, &received);
    }
    if (writable && credit > 0) {
      writable = false;
      --credit;
      writer->Write(message, &outgoing);
    }
  }
  _exit(0);
}

void TcpRing(int own, int next, std::string bytes, Meter& meter) {
  const auto address = [](int port) {
    return sockaddr_in{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  };
  const int on = 1;
  const sockaddr_in here = address(own);
  const sockaddr_in there = address(next);
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (bind(listener, reinterpret_cast<const sockaddr*>(&here), sizeof here) !=
      0)
    return;
  listen(listener, 1);
  const int out = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(out, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  while (connect(out, reinterpret_cast<const sockaddr*>(&there),
                 sizeof there) != 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  const int in = accept(listener, nullptr, nullptr);
  while (send(out, bytes.data(), bytes.size(), MSG_NOSIGNAL) > 0 &&
         recv(in, bytes.data(), bytes.size(), MSG_WAITALL) > 0) {
    meter.Count();
  }
}

}  // namespace
}  // namespace pushsum

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  // As in the daemons of `pushsum up`.
  pushsum::KeepFreedMemory();
  pushsum::ScheduleAsBatch();
  pushsum::Meter meter(std::stod(argv[5]));
  const std::string bytes(std::stoul(argv[4]), 'x');
  if (std::string(argv[1]) == "grpc") {
    pushsum::GrpcRing(std::stoi(argv[2]), std::stoi(argv[3]), bytes, meter);
  } else {
    pushsum::TcpRing(std::stoi(argv[2]), std::stoi(argv[3]), bytes, meter);
  }
}
