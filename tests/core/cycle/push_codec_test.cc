#include "core/cycle/push_codec.h"

#include <gtest/gtest.h>

#include "core/random.h"

namespace pushsum {
namespace {

ParcelPtr AnyParcel(uint64_t cycle) {
  return std::make_shared<Parcel>(
      Parcel{.plan = 0xfedcba9876543210,
             .cycle = cycle,
             .flags = Parcel::kAnswer | Parcel::kTake,
             .sequence = 300,
             .costs = {{1, 2, 9}},
             .payload = {{UINT64_MAX}, {-0.1, 1e200}, Block("bulk")}});
}

Push FullPush() {
  static const std::vector<double> sums = {1.5, 2, 0.25};
  return {.message = {{.incarnation = 7, .epoch = 8, .round = 900},
                      {sums, sums},
                      {}},
          .header = PushHeader{.dimension = 1,
                               .window_since = 880,
                               .alert = 3,
                               .pulse = 70,
                               .disturbed = true},
          .part = AnyParcel(5),
          .total = AnyParcel(4),
          .total_age = Duration(1234)};
}

TEST(PushCodec, CarriesEverySection) {
  const Push sent = FullPush();
  const StoredPush stored = DecodePush(EncodePush(sent)).value();
  const Push got = stored.view();
  EXPECT_EQ(got.kind, Push::Kind::kRound);
  EXPECT_EQ(got.message.stamp.round, 900);
  EXPECT_TRUE(std::ranges::equal(got.message.sums.low, sent.message.sums.low));
  EXPECT_EQ(got.header, sent.header);
  EXPECT_EQ(*got.part, *sent.part);
  EXPECT_EQ(*got.total, *sent.total);
  EXPECT_EQ(got.total_age, sent.total_age);
}

TEST(PushCodec, WritesTheDocumentedBytes) {
  Push push;
  push.kind = Push::Kind::kParcels;
  push.message.stamp = {.incarnation = 1, .round = 300};
  push.header = PushHeader{.dimension = 2};
  push.part = std::make_shared<Parcel>(Parcel{.plan = 3,
                                              .cycle = 4,
                                              .flags = 5,
                                              .sequence = 6,
                                              .costs = {},
                                              .payload = {}});
  using std::string_literals::operator""s;
  const std::string expected =
      "\2\x26"s                           // Format, sections.
      "\1\0\0\0\0\0\0\0\xac\2"s           // Incarnation, round.
      "\2\0\0\0"s                         // Header.
      "\3\0\0\0\0\0\0\0\4\5\6\0\0\0\0"s;  // Part.
  EXPECT_EQ(EncodePush(push), expected);
}

TEST(PushCodec, RefusesBytesThatAreCutShortOrRunOn) {
  const std::string bytes = EncodePush(FullPush());
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_FALSE(DecodePush(bytes.substr(0, size)).ok()) << size;
  }
  EXPECT_FALSE(DecodePush(bytes + '\0').ok());
}

TEST(PushCodec, AcceptsDamagedBytesOnlyAsThePushThatTheySpell) {
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    std::string bytes = EncodePush(FullPush());
    bytes[random.Below(bytes.size())] = static_cast<char>(random.Next());
    const absl::StatusOr<StoredPush> push = DecodePush(bytes);
    EXPECT_TRUE(!push.ok() || EncodePush(push->view()) == bytes);
  }
}

}  // namespace
}  // namespace pushsum
