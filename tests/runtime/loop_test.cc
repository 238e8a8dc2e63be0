#include "runtime/loop.h"

#include <gtest/gtest.h>
#include <sys/socket.h>

#include <future>

#include "grpcpp/server_builder.h"
#include "runtime/clock.h"

namespace pushsum {
namespace {

// The loop's own longest sleep is 10 s, so a missed event fails this wait.
bool Happens(std::promise<void>& event) {
  return event.get_future().wait_for(std::chrono::seconds(8)) ==
         std::future_status::ready;
}

TEST(Loop, WakesForASocketATimerAndGrpcAlike) {
  int ends[2];
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends), 0);
  const Descriptor near(ends[0]);
  const Descriptor far(ends[1]);
  grpc::ServerBuilder builder;
  Loop loop(builder.AddCompletionQueue());
  loop.Start([](Instant /*now*/) { return Instant::max(); });

  // The socket comes and goes, as when a reload changes the transport.
  std::string heard;
  for (const bool watched : {true, false, true}) {
    std::promise<void> read;
    std::promise<void> timed;
    std::promise<void> completed;
    grpc::Alarm alarm;
    Loop::Handler on_alarm = [&](bool /*ok*/) { completed.set_value(); };
    const auto timer =
        std::make_shared<Loop::Timer>([&] { timed.set_value(); });
    loop.Call([&] {
      loop.Watch(watched ? near.get() : -1, [&] {
        char byte = 0;
        if (recv(near.get(), &byte, 1, MSG_DONTWAIT) == 1) heard += byte;
        read.set_value();
      });
      loop.At(Now() + std::chrono::milliseconds(1), timer);
      alarm.Set(loop.queue(), After(std::chrono::milliseconds(2)),
                loop.Tag(on_alarm));
    });
    EXPECT_TRUE(Happens(timed));
    EXPECT_TRUE(Happens(completed));
    if (watched) {
      ASSERT_EQ(send(far.get(), "x", 1, 0), 1);
      EXPECT_TRUE(Happens(read));
    }
    loop.Call([] {});  // The handlers have returned.
  }
  EXPECT_EQ(heard, "xx");
}

}  // namespace
}  // namespace pushsum
