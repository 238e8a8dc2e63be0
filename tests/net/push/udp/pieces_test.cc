#include "net/push/udp/pieces.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "net/push/udp/collector.h"

namespace pushsum::net {
namespace {

Block RandomBytes(size_t size, std::mt19937& random) {
  std::string bytes(size, 0);
  for (char& byte : bytes) byte = static_cast<char>(random());
  return Block(std::move(bytes));
}

std::string PieceOf(const Cutter& cutter, size_t number) {
  std::string piece;
  cutter.AppendPiece(number, piece);
  return piece;
}

TEST(Pieces, AnyKOfEachBlockGiveTheBytesBack) {
  std::mt19937 random(1);
  // On both sides of a piece's limit and a block's, and with much padding.
  for (const size_t size :
       {1, 17, 1072, 1073, 16'050, 34'304, 34'305, 1'200'001}) {
    const Cutter cutter(RandomBytes(size, random));
    const Cut& cut = cutter.cut();
    ASSERT_LE(cut.piece_bytes, kMaxPieceBytes);
    for (const size_t among : {cut.k, cut.k + 3, size_t{256}}) {
      Joiner joiner(size);
      for (size_t block = 0; block < cut.blocks; ++block) {
        std::vector<size_t> indices(among);
        std::iota(indices.begin(), indices.end(), 0);
        std::shuffle(indices.begin(), indices.end(), random);
        for (size_t i = 0; i < cut.k; ++i) {
          ASSERT_FALSE(joiner.complete());
          const size_t number = indices[i] * cut.blocks + block;
          joiner.Add(number, PieceOf(cutter, number));
          joiner.Add(number, PieceOf(cutter, number));
        }
      }
      ASSERT_TRUE(joiner.complete());
      std::string joined;
      joiner.AppendBytes(joined);
      EXPECT_TRUE(joined == cutter.bytes().view())
          << size << " bytes, among " << among;
    }
  }
}

TEST(Collector, HoldsNoMoreThanItsLimitOfMessagesThatNeverFinish) {
  constexpr size_t kLongest = 100'000;
  const Cut cut(kLongest);
  const std::string bytes(cut.piece_bytes, 'x');
  Collector collector(kLongest);
  size_t most = 0;
  for (uint32_t body = 0; body < 100; ++body) {
    for (size_t number = 1; number < cut.blocks * cut.k; ++number) {
      ASSERT_FALSE(collector.Add({body, 0, kLongest, number, "", bytes}));
      most = std::max(most, collector.held_bytes());
    }
  }
  EXPECT_THAT(most,
              testing::AllOf(testing::Gt(kLongest), testing::Le(2 * kLongest)));
}

}  // namespace
}  // namespace pushsum::net
