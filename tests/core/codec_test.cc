#include "core/codec.h"

#include <random>

#include "absl/strings/escaping.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace pushsum {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Written out by hand from the table in docs/embedding.md.
std::string SampleBytes() {
  return absl::HexStringToBytes(
      "01"                                                // Version.
      "08070605040302010900000000000000ffffffffffffffff"  // Three hashes.
      "ac02007f"                                          // 300, 0, 127.
      "02000000000000f03f00000000000000c0"                // High: 1, -2.
      "0000000000000080000000000000303c"                  // Low: -0, 2^-60.
      "010a000000000000000b00000000000000"                // One record:
      "800101010c00000000000000");                        // 128, left, {12}.
}

TEST(Codec, WritesTheDocumentedBytes) {
  const std::vector<double> high = {1, -2};
  const std::vector<double> low = {-0.0, 0x1p-60};
  const std::vector<RecordPtr> records = {
      std::make_shared<Record>(Record{10, 11, 128, true, {12}})};
  const Stamp stamp{0x0102030405060708, 9, 300, 0, UINT64_MAX, 127};
  EXPECT_EQ(EncodeMessage({stamp, {high, low}, records}), SampleBytes());
}

TEST(Codec, ReadsTheDocumentedBytes) {
  const auto stored = DecodeMessage(SampleBytes());
  ASSERT_TRUE(stored.ok()) << stored.status();
  const auto [stamp, sums, records] = stored->view();
  EXPECT_THAT(stamp, testing::FieldsAre(0x0102030405060708, 9, 300, 0,
                                        UINT64_MAX, 127));
  EXPECT_THAT(std::vector(sums.high.begin(), sums.high.end()),
              ElementsAre(1, -2));
  EXPECT_THAT(std::vector(sums.low.begin(), sums.low.end()),
              ElementsAre(0, 0x1p-60));
  ASSERT_EQ(records.size(), 1);
  EXPECT_THAT(*records[0],
              testing::FieldsAre(10, 11, 128, true, ElementsAre(12)));
}

TEST(Codec, KeepsEveryBitAndRefusesEveryOtherLength) {
  std::mt19937_64 random(1);
  const auto any = [&] { return random() >> random() % 64; };
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<double> high(trial % 10);  // Some have no sums.
    std::vector<double> low(high.size());
    for (double& x : high) x = std::bit_cast<double>(random());
    for (double& x : low) x = std::bit_cast<double>(~any());  // Many are NaN.
    std::vector<RecordPtr> records(trial % 3);
    for (RecordPtr& record : records) {
      record = std::make_shared<Record>(
          Record{any(), any(), any(), any() % 2 == 0,
                 std::vector<uint64_t>(random() % 4, any())});
    }
    const Stamp stamp{any(), any(), any(),
                      any(), any(), static_cast<uint32_t>(any())};
    const std::string bytes = EncodeMessage({stamp, {high, low}, records});

    const auto stored = DecodeMessage(bytes);
    ASSERT_TRUE(stored.ok()) << stored.status();
    EXPECT_EQ(stored->stamp().round, stamp.round);
    EXPECT_EQ(stored->view().sums.low.size(), low.size());
    EXPECT_EQ(EncodeMessage(stored->view()), bytes);
    for (size_t length = 0; length < bytes.size(); ++length) {
      ASSERT_FALSE(DecodeMessage(bytes.substr(0, length)).ok()) << length;
    }
    EXPECT_FALSE(DecodeMessage(bytes + '\0').ok());
  }
}

TEST(Codec, AcceptsOnlyWhatItCouldHaveWritten) {
  std::mt19937 random(2);
  int accepted = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string bytes = SampleBytes();
    if (trial % 4 == 0) bytes.resize(1 + random() % 200);
    for (int damage = 1 << trial % 9; damage > 0; --damage) {
      bytes[random() % bytes.size()] = static_cast<char>(random());
    }
    if (const auto stored = DecodeMessage(bytes); stored.ok()) {
      ++accepted;
      ASSERT_EQ(EncodeMessage(stored->view()), bytes);
    }
  }
  EXPECT_GT(accepted, 1000);
  EXPECT_LT(accepted, 19'000);
}

TEST(Codec, NamesAFormatThatItCannotRead) {
  EXPECT_THAT(DecodeMessage("\x07").status().ToString(), HasSubstr("format 7"));
}

TEST(Codec, LeavesOutSumsWithUnequalHalves) {
  const std::vector<double> high = {1, 2};
  EXPECT_EQ(EncodeMessage({{}, {high, {}}, {}}), EncodeMessage({}));
  EXPECT_EQ(EncodeMessage({}).size(), 30);
}

TEST(ByteReader, ReadsVarintsOfUpTo64BitsInTheirShortestForm) {
  const std::string nine(9, '\xff');
  EXPECT_EQ(ByteReader(nine + '\x01').Varint(), UINT64_MAX);
  for (const std::string& bytes :
       {nine + '\x02', nine + "\x81\x01", nine, std::string("\x81\0", 2)}) {
    ByteReader in(bytes);
    EXPECT_EQ(in.Varint(), 0);
    EXPECT_FALSE(in.ok());
  }
}

TEST(ByteReader, RefusesACountOfMoreThanCanFollow) {
  EXPECT_EQ(ByteReader("\x02....").Count(2), 2);
  ByteReader in("\x02...");
  EXPECT_EQ(in.Count(2), 0);
  EXPECT_EQ(in.Byte(), 0);
  EXPECT_FALSE(in.ok());
}

}  // namespace
}  // namespace pushsum
