// One program's end of a transport, on loopback, for tests.

#ifndef PUSHSUM_TESTS_NET_PUSH_STATION_H_
#define PUSHSUM_TESTS_NET_PUSH_STATION_H_

#include <string>
#include <thread>
#include <vector>

#include "net/push/grpc/transport.h"
#include "net/rpc/server.h"
#include "runtime/clock.h"

namespace pushsum::net {

struct Station {
  explicit Station(const std::string& listen) {
    ServerOptions options;
    options.listen = listen;
    options.services = {{v1::Peer::service_full_name(), transport.service()}};
    options.loop = &loop;
    server = Server::Start(options).value();
    transport.Start(*loop);
    loop->Start([](Instant /*now*/) { return Instant::max(); });
  }
  ~Station() {
    loop->Call([this] { sender.reset(); });
  }

  // Whether the condition, which runs on the loop, comes true in time.
  bool Reaches(const std::function<bool()>& condition) const {
    bool met = false;
    for (const Instant end = Now() + std::chrono::seconds(20);
         !met && Now() < end;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      loop->Call([&] { met = condition(); });
    }
    return met;
  }

  std::vector<std::string> received;
  GrpcTransport transport{
      {}, [this](const Caller& /*caller*/, std::string_view bytes) {
        received.emplace_back(bytes);
      }};
  std::unique_ptr<Sender> sender;
  Loop* loop = nullptr;
  std::unique_ptr<Server> server;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_TESTS_NET_PUSH_STATION_H_
