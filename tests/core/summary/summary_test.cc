// Summaries over random trees, against sorting and long doubles.

#include "core/summary/summary.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>

#include "core/kernels.h"
#include "core/random.h"

namespace pushsum {
namespace {

// Runs one computation by hand. Member i reports to a random earlier one.
class SummaryTest : public ::testing::Test {
 protected:
  void Make(const std::vector<Field>& fields, size_t members,
            const std::function<double(size_t member)>& reading) {
    std::vector<std::string> ids;
    for (size_t i = 0; i < members; ++i) ids.push_back(std::to_string(i));
    const auto fleet = std::make_shared<Summary::Fleet>(fields, ids);
    members_.clear();
    for (size_t i = 0; i < members; ++i) {
      std::vector<double> input(fields.size());
      for (double& value : input) value = reading(i);
      members_.emplace_back(fleet, ids[i]).TakeInput(input);
    }
  }

  Answer Compute() {
    cycles_ = most_bytes_ = 0;
    for (;;) {
      ++cycles_;
      std::vector<Payload> parts;
      parts.reserve(members_.size());
      for (Summary& member : members_) parts.push_back(*member.Contribute());
      for (size_t i = parts.size() - 1; i > 0; --i) {
        const size_t parent = random_.Below(i);
        most_bytes_ = std::max(most_bytes_, parts[i].bytes());
        EXPECT_TRUE(members_[parent].Combine(parts[parent], parts[i]));
      }
      const Mixing::Conclusion end = members_[0].Conclude(parts[0]);
      most_bytes_ = std::max(most_bytes_, end.payload.bytes());
      EXPECT_TRUE(AreSummable(end.payload.numbers));
      if (end.is_answer) return members_.back().Adopt(end.payload).value();
      for (Summary& member : members_) member.Follow(end.payload);
    }
  }

  void ExpectTruth(const Answer& answer, size_t field) {
    std::vector<double> sorted;
    for (const Summary& member : members_) {
      if (member.input()[field] != kNoReading)
        sorted.push_back(member.input()[field]);
    }
    std::ranges::sort(sorted);
    const FieldSummary& found = answer.fields.at(field);
    ASSERT_EQ(found.count, sorted.size());
    if (sorted.empty()) return;
    EXPECT_EQ(found.min, sorted.front());
    EXPECT_EQ(found.max, sorted.back());
    EXPECT_EQ(members_[std::stoi(found.min_agent)].input()[field], found.min);
    EXPECT_EQ(members_[std::stoi(found.max_agent)].input()[field], found.max);

    // Distances from the minimum lose none of the digits that differ.
    long double mean = 0;
    long double squares = 0;
    const long double base = sorted[0];
    for (const double x : sorted) mean += (x - base) / sorted.size();
    for (const double x : sorted) squares += std::pow(x - base - mean, 2);
    const auto stddev = static_cast<double>(std::sqrt(squares / sorted.size()));
    const double size = std::max(-found.min, found.max);
    EXPECT_NEAR(found.mean, static_cast<double>(base + mean), 4e-16 * size);
    EXPECT_NEAR(found.stddev, stddev, 1e-14 * stddev);
    for (const auto& [level, value] : found.quantiles) {
      const double place = level * static_cast<double>(sorted.size() - 1);
      const double low = sorted[static_cast<size_t>(place)];
      const double high = sorted[static_cast<size_t>(std::ceil(place))];
      EXPECT_NEAR(value, std::lerp(low, high, place - std::floor(place)),
                  low == high ? 0 : 4e-16 * std::max(-low, high));
    }
  }

  static Field WithQuantiles(std::vector<double> levels) {
    return {.name = "x", .quantiles = std::move(levels)};
  }

  Random random_{1};
  std::deque<Summary> members_;
  size_t cycles_ = 0;
  size_t most_bytes_ = 0;
};

TEST_F(SummaryTest, IsExactWhateverTheReadingsAreLike) {
  const std::function<double(size_t)> kinds[] = {
      [&](size_t) { return 1e9 + random_.Uniform(); },
      [&](size_t) { return std::round(200 * random_.Uniform()) / 10; },
      [&](size_t) {
        return random_.Chance(0.7) ? 21.5 : random_.Uniform() * 40;
      },
      [&](size_t) { return random_.Chance(0.5) ? 0.0 : -0.0; },
      [&](size_t) {
        return random_.Chance(0.6) ? kNoReading : random_.Uniform();
      },
      [&](size_t i) {
        return std::pow(10, 490 * random_.Uniform() - 245) *
               (i % 2 == 0 ? 1 : -1);
      },
      [](size_t) { return 0.1; },
      [](size_t) { return kNoReading; }};
  for (const size_t members : {1, 2, 7, 64, 65, 300, 1500}) {
    for (const auto& kind : kinds) {
      SCOPED_TRACE(testing::Message()
                   << members << " of kind " << &kind - kinds);
      Make({WithQuantiles({0, 0.01, 0.5, 0.9, 1}), {.name = "y"}}, members,
           kind);
      const Answer answer = Compute();
      ExpectTruth(answer, 0);
      ExpectTruth(answer, 1);
      EXPECT_LE(cycles_, members <= 64 ? 1 : 5);
    }
  }
}

TEST_F(SummaryTest, MessagesDoNotGrowWithTheMembers) {
  for (const size_t members : {200, 20'000}) {
    Make({WithQuantiles({0.5})}, members,
         [&](size_t) { return random_.Uniform(); });
    ExpectTruth(Compute(), 0);
    // The median may need two ranks, each with a list of 64 values and counts.
    EXPECT_LE(most_bytes_, 2 * (64 * 16 + 8));
    EXPECT_LE(cycles_, 7);
  }
}

TEST_F(SummaryTest, ManyQuantilesWaitTheirTurn) {
  std::vector<double> levels;
  for (int i = 0; i <= 100; ++i) levels.push_back(i / 100.0);
  Make(std::vector(3, WithQuantiles(levels)), 400,
       [&](size_t) { return random_.Uniform(); });
  const Answer answer = Compute();
  for (size_t field = 0; field < 3; ++field) ExpectTruth(answer, field);
  EXPECT_GT(cycles_, 3);
}

TEST_F(SummaryTest, ANewComputationForgetsAnInterruptedOne) {
  Make({WithQuantiles({0.5})}, 200, [&](size_t) { return random_.Uniform(); });
  Payload sum = *members_[0].Contribute();
  for (size_t i = 1; i < 200; ++i)
    ASSERT_TRUE(members_[0].Combine(sum, *members_[i].Contribute()));
  const Mixing::Conclusion half = members_[0].Conclude(sum);
  ASSERT_FALSE(half.is_answer);
  for (size_t i = 0; i < 100; ++i) members_[i].Follow(half.payload);
  for (Summary& member : members_) member.BeginEpoch({{5 + random_.Uniform()}});
  ExpectTruth(Compute(), 0);
}

TEST_F(SummaryTest, WeightsApplyToTheSumAndTheMeanAlone) {
  const auto fleet = std::make_shared<Summary::Fleet>(
      std::vector{WithQuantiles({0.5})}, std::vector<std::string>{"a", "b"});
  members_.emplace_back(fleet, "a", 3).TakeInput({{10}});
  members_.emplace_back(fleet, "b", 1).TakeInput({{30}});
  const FieldSummary found = Compute().fields[0];
  EXPECT_EQ(found.count, 2);
  EXPECT_EQ(found.sum, 60);
  EXPECT_EQ(found.mean, 15);
  EXPECT_DOUBLE_EQ(found.stddev, 10);
  EXPECT_EQ(found.quantiles[0].value, 20);
}

TEST_F(SummaryTest, RefusesAPartThatIsCutShortOrPadded) {
  Make({WithQuantiles({0.5})}, 2, [](size_t i) { return i; });
  const Payload own = *members_[0].Contribute();
  const Payload good = *members_[1].Contribute();
  std::vector<Payload> bad(5, good);
  bad[0].words.pop_back();
  bad[1].numbers.pop_back();
  bad[2].words.push_back(0);
  bad[3].words[0] = ~uint64_t{0};
  bad[4] = {};
  for (const Payload& part : bad) {
    Payload sum = own;
    EXPECT_FALSE(members_[0].Combine(sum, part));
    EXPECT_EQ(sum, own);
  }
}

}  // namespace
}  // namespace pushsum
