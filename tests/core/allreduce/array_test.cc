#include "core/allreduce/array.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "core/allreduce/note.h"
#include "tests/core/allreduce/arrays.h"

namespace pushsum::allreduce {
namespace {

template <typename Number>
Number MeanOf(const std::vector<Number>& numbers,
              const std::vector<double>& weights) {
  const Array first = ArrayOf<Number>({numbers[0]}, weights[0]);
  WeightedSum sum = WeightedSum::OfPiece(first, 0, 8);
  for (size_t i = 1; i < numbers.size(); ++i) {
    sum.Add(
        WeightedSum::OfPiece(ArrayOf<Number>({numbers[i]}, weights[i]), 0, 8),
        first.form.type);
  }
  return NumbersOf<Number>({sum.Mean(first.form.type)})[0];
}

template <typename Number>
void CheckMeansOf() {
  using Limits = std::numeric_limits<Number>;
  std::mt19937 random(1);
  std::uniform_real_distribution<Number> uniform(-1, 1);
  for (int trial = 0; trial < 500; ++trial) {
    const Number size = trial % 2 == 0 ? 1 : Limits::max();
    const double unit = std::pow(10.0, trial % 190 - 95);
    std::vector<Number> numbers;
    std::vector<double> weights;
    long double sum = 0;
    long double weight = 0;
    for (int i = 0; i < 8; ++i) {
      numbers.push_back(size * uniform(random));
      weights.push_back(unit * (1 + random() % 1000));
      sum += static_cast<long double>(numbers[i] / size) * weights[i];
      weight += weights[i];
    }
    EXPECT_NEAR(MeanOf(numbers, weights) / size, sum / weight,
                4 * Limits::epsilon());
  }
  EXPECT_EQ(MeanOf<Number>({1, 2, 3, 4, 5, 6, 7}, std::vector(7, 1.0)), 4);
  EXPECT_LE(MeanOf(std::vector(3, Limits::max()), {0.1, 0.7, 1e9}),
            Limits::max());
}

TEST(AllreduceArray, MeansAreRightWhateverTheSizeOfNumbersAndWeights) {
  CheckMeansOf<float>();
  CheckMeansOf<double>();
}

TEST(AllreduceArray, SaysWhatIsWrong) {
  const auto why = [](const Array& array) {
    return std::string(array.Check().message());
  };
  using ::testing::HasSubstr;
  EXPECT_THAT(why(ArrayOf<float>({1, NAN})), HasSubstr("NaN at flat index 1"));
  EXPECT_THAT(why(ArrayOf<double>({-HUGE_VAL})), HasSubstr("an infinity"));
  EXPECT_THAT(why(ArrayOf<double>({1}, -1)), HasSubstr("the weight is -1"));
  EXPECT_THAT(why(ArrayOf<double>({1}, NAN)), HasSubstr("the weight is nan"));
  Array array = ArrayOf<double>({1});
  array.form.shape = {2, 0};
  EXPECT_THAT(why(array), HasSubstr("empty"));
  array.form.shape = {2, 3};
  EXPECT_THAT(why(array), HasSubstr("takes 48 bytes, but the data has 8"));
  // The product of these wraps round to 1.
  array.form.shape = {UINT64_MAX, UINT64_MAX};
  EXPECT_THAT(why(array), HasSubstr("up to 500 MB"));
}

TEST(AllreduceNote, RefusesEveryPayloadThatIsCutShort) {
  Payload payload =
      Note{.absent = {7, 8}, .votes = {{{NumberType::kFloat32, {2, 3}}}}}
          .Pack();
  EXPECT_THAT(Note::Unpack(payload).value().absent,
              ::testing::ElementsAre(7, 8));
  while (!payload.words.empty()) {
    payload.words.pop_back();
    EXPECT_FALSE(Note::Unpack(payload));
  }
}

}  // namespace
}  // namespace pushsum::allreduce
