// The hand-joined wire format against Protocol Buffers' own parser.

#include "net/push/codec.h"

#include <gmock/gmock.h>

#include <array>

namespace pushsum::net {
namespace {

using testing::ElementsAre;
using testing::ElementsAreArray;

TEST(PushCodec, AnEnvelopeAndARoundJoinIntoOneMessage) {
  // Lengths on both sides of a one-byte and a two-byte varint.
  for (const size_t size : {1, 15, 16, 2047, 2048}) {
    const std::vector<double> high(size, 0.1);
    const std::vector<double> low(size, -1e-300);
    const std::vector<RecordPtr> records = {
        std::make_shared<Record>(Record{1, 2, 3, true, {4, 5}})};
    Push sent;
    sent.message = {{6, 7, 8, UINT64_MAX, 10, 11}, {high, low}, records};
    const std::string bytes =
        std::string(EncodeEnvelope("farm", "average", "a", "b").view())
            .append(PushEncoder().EncodeBody(sent).view());

    v1::PushMessage push;
    ASSERT_TRUE(ParsePush(bytes, push));
    EXPECT_THAT((std::array{push.cluster(), push.task(), push.sender(),
                            push.recipient()}),
                ElementsAre("farm", "average", "a", "b"));
    std::vector<RecordPtr> storage;
    const auto [stamp, sums, heard] = DecodePush(push, storage).message;
    EXPECT_FALSE(push.has_header());
    EXPECT_THAT((std::array<uint64_t, 6>{stamp.incarnation, stamp.epoch,
                                         stamp.round, stamp.clock, stamp.digest,
                                         stamp.quiet_rounds}),
                ElementsAre(6, 7, 8, UINT64_MAX, 10, 11));
    EXPECT_THAT(high, ElementsAreArray(sums.high.begin(), sums.high.end()));
    EXPECT_THAT(low, ElementsAreArray(sums.low.begin(), sums.low.end()));
    ASSERT_EQ(heard.size(), 1U);
    EXPECT_EQ(heard[0]->version(), records[0]->version());
    EXPECT_TRUE(heard[0]->left);
    EXPECT_THAT(heard[0]->hears, ElementsAre(4, 5));
    EXPECT_EQ(DecodePush(push, storage, /*known=*/9).message.records.size(),
              1U);
    EXPECT_EQ(DecodePush(push, storage, /*known=*/10).message.records.size(),
              0U);
  }
}

TEST(PushCodec, CarriesAHeaderAndParcelsAndSerialisesEachParcelOnce) {
  Push sent;
  sent.kind = Push::Kind::kParcels;
  sent.header = {1, 2, 3, true, true};
  sent.part =
      std::make_shared<Parcel>(Parcel{4,
                                      5,
                                      Parcel::kAsked,
                                      6,
                                      {{7, 8, 9}},
                                      {{10}, {0.1, -0.2}, Block("bulk")}});
  sent.total = std::make_shared<Parcel>(Parcel{4, 4, Parcel::kRest, 0, {}, {}});
  sent.total_age = Duration(11);
  PushEncoder encoder;
  Sections sections = {encoder.EncodeBody(sent)};
  encoder.AddParcels(sent, sections);
  ASSERT_EQ(sections.size(), 4U);

  v1::PushMessage push;
  std::string bytes;
  for (const Block& section : sections) bytes += section.view();
  ASSERT_TRUE(ParsePush(bytes, push));
  std::vector<RecordPtr> storage;
  const Push heard = DecodePush(push, storage);
  EXPECT_EQ(heard.kind, sent.kind);
  EXPECT_EQ(heard.header, sent.header);
  EXPECT_EQ(*heard.part, *sent.part);
  EXPECT_EQ(*heard.total, *sent.total);
  EXPECT_EQ(heard.total_age, sent.total_age);

  sent.total = sent.part;
  Sections again;
  encoder.AddParcels(sent, again);
  EXPECT_EQ(again[0].view().data(), sections[1].view().data())
      << "a repeat shares the bytes";
  EXPECT_NE(again[2], sections[3]);
}

}  // namespace
}  // namespace pushsum::net
