// What `converged` needs besides agreement.

#include "core/verdict.h"

#include <gmock/gmock.h>

#include "core/topologies.h"
#include "tests/core/circle.h"

namespace pushsum {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

TEST(Verdict, AgreementIsNotEnoughWhileADeadLinkHoldsMass) {
  Protocol patient = Circle::Fixed();
  patient.give_up = std::chrono::hours(1);
  Circle three({100, 1, 1}, CompleteLinks(3), patient);
  three.Run(300, [](Link link) { return link != Link{0, 1}; });
  const Verdict verdict = three.Judge();
  EXPECT_LT(verdict.spread, 1e-9);
  EXPECT_GT(std::abs(three.estimate(0) - 34), 1);
  EXPECT_EQ(verdict.state, State::kConverging);

  three.Run(100);
  EXPECT_EQ(three.Judge().state, State::kConverged);
  EXPECT_NEAR(three.estimate(0), 34, 1e-13);
}

TEST(Verdict, FixedMembershipStallsAndNamesTheSilentLink) {
  Circle ring({1, 2, 6}, RingLinks(3), Circle::Fixed());
  ring.Run(200);
  ring.Run(110, [](Link link) { return link.from != 1; });
  const Verdict verdict = ring.Judge();
  EXPECT_EQ(verdict.state, State::kStalled);
  EXPECT_FALSE(verdict.hopeless);
  EXPECT_THAT(verdict.silent_links, ElementsAre(Pair("1", "2")));
  EXPECT_THAT(verdict.reason, HasSubstr("1 -> 2"));
}

TEST(Verdict, NeedsBothWavesToShowTheSameWindows) {
  Circle ring({1, 2, 6}, RingLinks(3), {});
  ring.Run(200);
  const std::vector<Report> before = ring.Reports();
  ASSERT_TRUE(ring.agent(0).SetInput(std::vector{4.0}).ok());
  ring.Run(200);
  const std::vector<Report> after = ring.Reports();
  EXPECT_EQ(Judge(ring.ids(), before, after).state, State::kConverging);
  EXPECT_EQ(Judge(ring.ids(), {}, after).state, State::kConverging);
  EXPECT_EQ(Judge(ring.ids(), after, after).state, State::kConverged);
}

TEST(Verdict, NeedsAReportFromEveryMember) {
  Circle ring({1, 2, 6}, RingLinks(3), {});
  ring.Run(200);
  std::vector<Report> reports = ring.Reports();
  reports.pop_back();
  const Verdict verdict = Judge(ring.ids(), reports, reports);
  EXPECT_EQ(verdict.state, State::kConverging);
  EXPECT_THAT(verdict.missing, ElementsAre("2"));
  EXPECT_EQ(Judge(ring.ids(), {}, {}).state, State::kStalled);
}

TEST(Verdict, AgentsThatHaveNotMetYetAreNotPartial) {
  Circle ring({1, 2, 6}, RingLinks(3), {});
  const auto nothing = [](Link) { return false; };
  ring.Run(50, nothing);
  EXPECT_EQ(ring.Judge().state, State::kConverging);
  ring.Run(60, nothing);
  EXPECT_EQ(ring.Judge().state, State::kPartial);
}

TEST(Verdict, AlgorithmOneConvergesOnlyIfNothingWasLost) {
  const Protocol plain{.algorithm = Algorithm::kPlain};
  Circle lucky({1, 2, 6}, RingLinks(3), plain);
  lucky.Run(200);
  EXPECT_EQ(lucky.Judge().state, State::kConverged);

  Circle unlucky({1, 2, 6}, RingLinks(3), plain);
  unlucky.Run(1, [](Link link) { return link.from != 2; });
  unlucky.Run(200);
  EXPECT_EQ(unlucky.Judge().state, State::kStalled);
  EXPECT_TRUE(unlucky.Judge().hopeless);
  // Half of agent 2's mass is gone: (1 + 2 + 3) / 2.5.
  EXPECT_NEAR(unlucky.estimate(0), 2.4, 1e-12);
}

TEST(Verdict, AFailureIsFinalOnlyWhenAllShareItInBothWaves) {
  Circle ring({1, 2, 6}, RingLinks(3), Circle::Fixed());
  ring.Run(3);
  const std::vector<Report> healthy = ring.Reports();
  std::vector<Report> failed = healthy;
  failed[0].readout.failure = failed[1].readout.failure = "infeasible";
  EXPECT_FALSE(Judge(ring.ids(), failed, failed).hopeless);
  failed[2].readout.failure = "infeasible";
  EXPECT_FALSE(Judge(ring.ids(), healthy, failed).hopeless);
  EXPECT_TRUE(Judge(ring.ids(), failed, failed).hopeless);
}

}  // namespace
}  // namespace pushsum
