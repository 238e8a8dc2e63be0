#include <gmock/gmock.h>

#include "net/port.h"
#include "tests/net/push/station.h"

namespace pushsum::net {
namespace {

using testing::ElementsAre;

TEST(GrpcSender, KeepsTheNewestPushesUntilItsPeerListens) {
  const ReservedPort port = ReservePort("127.0.0.1:0").value();
  Station near("127.0.0.1:0");
  near.loop->Call([&] {
    near.sender = near.transport.Connect(
        {port.address, Identity::Agent("b"), {}, /*spare=*/2});
    for (const char* text : {"1", "2", "3", "4", "5"}) {
      near.sender->Send({Block("push "), Block(text)}, Lane::kRound);
    }
    near.sender->Send({Block("part")}, Lane::kPart);
    EXPECT_EQ(near.sender->superseded(), 3U);
    EXPECT_FALSE(near.sender->congested())
        << "a dead link must not slow the rounds";
  });
  const Station far(port.address);
  ASSERT_TRUE(far.Reaches([&] { return far.received.size() == 3; }));
  EXPECT_THAT(far.received, ElementsAre("push 4", "push 5", "part"));
}

TEST(GrpcSender, CarriesALongPushAndFindsAPeerThatRestarted) {
  const ReservedPort port = ReservePort("127.0.0.1:0").value();
  const std::string half(300'000, 'x');
  Station near("127.0.0.1:0");
  near.loop->Call([&] {
    near.sender =
        near.transport.Connect({port.address, Identity::Agent("b"), {}});
  });
  for (int life = 0; life < 2; ++life) {
    const Station far(port.address);
    EXPECT_TRUE(far.Reaches([&] {
      near.loop->Call([&] {
        near.sender->Send({Block(half), Block(half + "y")}, Lane::kRound);
      });
      return !far.received.empty() && far.received[0] == half + half + "y";
    }));
  }
}

}  // namespace
}  // namespace pushsum::net
