#include "agentd/inbox.h"

#include <gmock/gmock.h>

#include <cmath>

#include "core/average.h"

namespace pushsum::agentd {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class InboxTest : public testing::Test {
 protected:
  static AgentOptions Options() {
    AgentOptions options;
    options.id = "b";
    options.senders = {"a"};
    options.protocol.membership = MembershipMode::kFixed;
    return options;
  }

  static v1::PushMessage GoodPush() {
    v1::PushMessage push;
    push.set_cluster("farm");
    push.set_task("average");
    push.set_sender("a");
    push.set_recipient("b");
    push.set_incarnation(1);
    push.set_round(1);
    push.mutable_sums_high()->Resize(3, 0.5);
    push.mutable_sums_low()->Resize(3, 0);
    return push;
  }

  static net::Caller Showing(const char* name) { return net::Caller({name}); }

  uint64_t Refused(const std::string& cause) const {
    google::protobuf::Map<std::string, uint64_t> counts;
    refusals_.Count(counts);
    return counts.at(cause);
  }

  Agent agent_{Options(), std::make_unique<Average>(std::vector{1.0})};
  net::Refusals refusals_;
  Inbox inbox_{agent_, "farm", "average", /*through_proxy=*/false, refusals_};
};

TEST_F(InboxTest, AppliesAPushOnceAndDoesNotRefuseItsDuplicate) {
  EXPECT_TRUE(inbox_.Deliver({}, GoodPush()));
  EXPECT_FALSE(inbox_.Deliver({}, GoodPush()));
  EXPECT_THAT(refusals_.Recent(), ElementsAre());
}

TEST_F(InboxTest, NamesAndCountsEachCauseOfRefusal) {
  const struct {
    const char* cause;
    void (*spoil)(v1::PushMessage&);
    const char* words;
  } cases[] = {{"other_cluster", [](auto& push) { push.set_cluster("mill"); },
                "'mill', not to 'farm'"},
               {"other_recipient", [](auto& push) { push.set_recipient("c"); },
                "it is for 'c'"},
               {"not_a_neighbour", [](auto& push) { push.set_sender("c"); },
                "no link from it"},
               {"other_task", [](auto& push) { push.set_task("fit"); },
                "its task is 'fit'"},
               {"wrong_size", [](auto& push) { push.add_sums_high(1); },
                "where 3 belong"},
               {"not_finite", [](auto& push) { push.set_sums_low(0, NAN); },
                "not finite"}};
  for (const auto& bad : cases) {
    v1::PushMessage push = GoodPush();
    bad.spoil(push);
    EXPECT_FALSE(inbox_.Deliver({}, push)) << bad.cause;
    EXPECT_EQ(Refused(bad.cause), 1U) << bad.cause;
    EXPECT_THAT(refusals_.Recent(), testing::Contains(HasSubstr(bad.words)));
  }
  EXPECT_EQ(agent_.links()[0].received, 0U);
}

TEST_F(InboxTest, OnlyTheSenderOrAProxyOnItsLinkMaySpeakForIt) {
  EXPECT_FALSE(inbox_.Deliver(Showing("c.agent.pushsum"), GoodPush()));
  EXPECT_FALSE(inbox_.Deliver(Showing("proxy.pushsum"), GoodPush()));
  EXPECT_EQ(Refused("unauthorized"), 2U);
  EXPECT_TRUE(inbox_.Deliver(Showing("a.agent.pushsum"), GoodPush()));

  Inbox proxied(agent_, "farm", "average", /*through_proxy=*/true, refusals_);
  v1::PushMessage next = GoodPush();
  next.set_round(2);
  EXPECT_TRUE(proxied.Deliver(Showing("proxy.pushsum"), next));
}

}  // namespace
}  // namespace pushsum::agentd
