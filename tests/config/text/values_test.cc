#include "config/text/values.h"

#include <bit>
#include <cmath>

#include "config/fault_values.h"
#include "config/text/errors.h"
#include "core/random.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

using std::chrono_literals::operator""ms;

TEST(ValuesTest, NumbersAreDecimalAndFinite) {
  EXPECT_EQ(ParseNumber("010").value(), 10);
  EXPECT_EQ(ParseNumber(" +.5 ").value(), 0.5);
  EXPECT_EQ(ParseNumber("\u22121E3").value(), -1000);
  for (const char* bad : {"", "-", "--1", "+-1", "nan", ".inf", "inf", "0x10",
                          "1_000", "1 2", "1e"}) {
    EXPECT_THAT(MessageOf(ParseNumber(bad)), HasSubstr("not a finite number"));
  }
  ExpectRefusals(
      ParseNumber,
      {{"21,5", "decimal point"}, {"1e999", "range"}, {"1e-999", "range"}});
  ExpectRefusals(ParseCount, {{"-1", "whole"},
                              {"1.5", "whole"},
                              {"18446744073709551616", "too large"}});
}

TEST(ValuesTest, EveryDoubleReadsBack) {
  EXPECT_EQ(FormatNumber(0.1), "0.1");
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const auto value = std::bit_cast<double>(random.Next());
    if (!std::isfinite(value)) continue;
    EXPECT_EQ(ParseNumber(FormatNumber(value)).value(), value);
  }
}

TEST(ValuesTest, APercentageIsTheSameDoubleAsItsFraction) {
  EXPECT_EQ(ParseProbability("30%").value(), 0.3);
  EXPECT_EQ(ParseProbability("2.9 %").value(), 0.029);
  ExpectRefusals(ParseProbability,
                 {{"30", "30%"}, {"-1%", "0 to 1"}, {"%", "0 to 1"}});
}

TEST(ValuesTest, DurationsCarryUnits) {
  EXPECT_EQ(ParseDuration("1.5s").value(), 1500ms);
  EXPECT_EQ(ParseDuration("2 m").value(), 120'000ms);
  EXPECT_EQ(FormatDuration(1500ms), "1500ms");
  EXPECT_EQ(FormatDuration(7'200'000ms), "2h");
  ExpectRefusals(ParseDuration, {{"20", "unit"},
                                 {"ms", "unit"},
                                 {"1d", "unit"},
                                 {"-1s", "range"},
                                 {"1e30h", "range"},
                                 {"0.1us", "range"}});
}

TEST(ValuesTest, AddressesHaveAHostAndAPort) {
  EXPECT_EQ(ParseHostPort("[::1]:80").value().host, "[::1]");
  EXPECT_EQ(ParseHostPort("south.lan:7400").value().port, 7400);
  ExpectRefusals(ParseHostPort, {{"7400", "HOST:PORT"},
                                 {"::1:80", "HOST:PORT"},
                                 {"http://a:1", "HOST:PORT"},
                                 {"a:65536", "port"},
                                 {"a:", "port"}});
}

TEST(ValuesTest, ALinkHasOneArrow) {
  const std::vector<NamedLink> both = ParseLinks("a-1<->New York").value();
  ASSERT_EQ(both.size(), 2U);
  EXPECT_EQ(both[0].from + "|" + both[1].from, "a-1|New York");
  EXPECT_EQ(ParseLinks("a <- b").value().at(0).from, "b");
  ExpectRefusals(ParseLinks, {{"a - b", "not a link"},
                              {"a ->", "not a link"},
                              {"a --> b", "not a link"},
                              {"a -> b b -> a", "more than one arrow"}});
}

TEST(ValuesTest, ABadFaultChangesNothing) {
  Faults faults;
  ASSERT_TRUE(ParseFault("loss", "25%", faults).ok());
  EXPECT_THAT(ParseFault("los", "1", faults).ToString(), HasSubstr("'loss'?"));
  EXPECT_FALSE(ParseFault("max-gap", "0", faults).ok());
  EXPECT_FALSE(ParseFault("pattern", "012", faults).ok());
  ASSERT_TRUE(ParseFault("delay", "0.02s", faults).ok());
  EXPECT_THAT(FormatFaults(faults),
              ::testing::ElementsAre(::testing::Pair("loss", "0.25"),
                                     ::testing::Pair("delay", "20ms")));
}

TEST(ValuesTest, OnlyANearWordIsSuggested) {
  const Strings words = {"ring", "line", "exponential"};
  EXPECT_EQ(DidYouMean("rnig", words), "; did you mean 'ring'?");
  EXPECT_EQ(DidYouMean("LINE", words), "; did you mean 'line'?");
  EXPECT_EQ(DidYouMean("torus", words), "");
}

TEST(ValuesTest, QuotedTextCannotCommandATerminal) {
  EXPECT_EQ(Quoted("é\x1b[2J\xff"), "'é\\x1b[2J\\xff'");
  EXPECT_LT(Quoted(std::string(10'000, 'x')).size(), 100U);
}

}  // namespace
}  // namespace pushsum::config
