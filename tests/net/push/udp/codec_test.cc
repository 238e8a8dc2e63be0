#include "net/push/udp/codec.h"

#include <gtest/gtest.h>

#include "core/pacer.h"

namespace pushsum::net {
namespace {

struct KeepingSender final : Sender {
  void Send(const Sections& push, Lane lane) override {
    lanes.push_back(lane);
    bodies.push_back(push[1]);
    pushes.push_back(
        DecodeDatagramPush(std::string(push[0].view()).append(push[1].view()))
            .value());
  }
  bool congested() const override { return false; }
  uint64_t superseded() const override { return 0; }

  std::vector<Lane> lanes;
  std::vector<Block> bodies;
  std::vector<StoredPush> pushes;
};

Push HeartbeatAtRest(const Parcel& total) {
  Push push;
  push.kind = Push::Kind::kHeartbeat;
  push.message.stamp.quiet_rounds = Pacer::kRoundsToRest;
  push.total = std::make_shared<Parcel>(total);
  return push;
}

TEST(DatagramCodec, ALongTotalGoesAloneWithTheSameBodyAndItsLatestAge) {
  Parcel total;
  total.payload.numbers.assign(500, 0.5);
  Push push = HeartbeatAtRest(total);
  DatagramEncoder encoder;
  KeepingSender link;
  for (const int round : {1, 2}) {
    push.message.stamp.round = round;
    push.total_age = Duration(1000 * round);
    encoder.BeginTick();
    encoder.Send(push, link);
  }
  ASSERT_TRUE(link.lanes == (std::vector{Lane::kRound, Lane::kTotal,
                                         Lane::kRound, Lane::kTotal}));
  EXPECT_EQ(link.pushes[2].view().message.stamp.round, 2U);
  EXPECT_EQ(link.pushes[2].view().total, nullptr);
  EXPECT_EQ(link.bodies[1], link.bodies[3]);
  EXPECT_TRUE(*link.pushes[3].view().total == total);
  EXPECT_EQ(link.pushes[3].view().total_age.count(), 2000);
}

TEST(DatagramCodec, RemindersAtRestBecomeRareButNeverStop) {
  Parcel total;
  total.flags = Parcel::kRest;
  Push push = HeartbeatAtRest(total);
  const std::vector<RecordPtr> records = {std::make_shared<Record>()};
  push.message.records = records;
  DatagramEncoder encoder;
  KeepingSender link;
  size_t totals = 0;
  size_t records_sent = 0;
  for (uint64_t round = 1; round <= 1600; ++round) {
    push.message.stamp.round = 1000 + round;
    encoder.BeginTick();
    encoder.Send(push, link);
    const Push sent = link.pushes.back().view();
    totals += sent.total ? 1 : 0;
    records_sent += sent.message.records.size();
    if (round == 24) {
      EXPECT_EQ(totals, 24U);
    }
  }
  EXPECT_NEAR(static_cast<double>(totals), 124, 30);
  EXPECT_NEAR(static_cast<double>(records_sent), 100, 30);
}

}  // namespace
}  // namespace pushsum::net
