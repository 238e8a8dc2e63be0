#include "agentd/inbox.h"

#include <gmock/gmock.h>

#include <cmath>

#include "core/average.h"

namespace pushsum::agentd {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr Instant kNow{};

class InboxTest : public testing::Test {
 protected:
  static MemberOptions Options() {
    MemberOptions options;
    options.agent.id = "b";
    options.agent.senders = {"a"};
    options.agent.protocol.membership = MembershipMode::kFixed;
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

  Member member_{Options(), std::make_unique<Average>(std::vector{1.0})};
  v1::PushMessage good_ = GoodPush();
  net::Refusals refusals_;
  Inbox inbox_{member_, "farm", "average", /*through_proxy=*/false, refusals_};
};

TEST_F(InboxTest, AppliesAPushOnceAndDoesNotRefuseItsDuplicate) {
  EXPECT_TRUE(inbox_.Deliver({}, good_, kNow));
  EXPECT_FALSE(inbox_.Deliver({}, good_, kNow));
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
               {"malformed",
                [](auto& push) { push.set_kind(static_cast<v1::PushKind>(7)); },
                "does not know"},
               {"not_finite", [](auto& push) { push.set_sums_low(0, NAN); },
                "not finite"}};
  for (const auto& bad : cases) {
    v1::PushMessage push = GoodPush();
    bad.spoil(push);
    EXPECT_FALSE(inbox_.Deliver({}, push, kNow)) << bad.cause;
    EXPECT_EQ(Refused(bad.cause), 1U) << bad.cause;
    EXPECT_THAT(refusals_.Recent(), testing::Contains(HasSubstr(bad.words)));
  }
  EXPECT_EQ(member_.agent().links()[0].received, 0U);
}

TEST_F(InboxTest, NamesTheDimensionOfAPushThatHasNoSums) {
  v1::PushMessage push = GoodPush();
  push.set_kind(v1::PUSH_KIND_HEARTBEAT);
  push.clear_sums_high();
  push.clear_sums_low();
  push.mutable_header()->set_dimension(4);
  EXPECT_FALSE(inbox_.Deliver({}, push, kNow));
  EXPECT_THAT(refusals_.Recent(),
              ElementsAre(HasSubstr("dimension is 4, but that of 'b' is 1")));
  push.mutable_header()->set_dimension(1);
  EXPECT_TRUE(inbox_.Deliver({}, push, kNow));
}

TEST_F(InboxTest, OnlyTheSenderOrAProxyOnItsLinkMaySpeakForIt) {
  EXPECT_FALSE(inbox_.Deliver(Showing("c.agent.pushsum"), good_, kNow));
  EXPECT_FALSE(inbox_.Deliver(Showing("proxy.pushsum"), good_, kNow));
  EXPECT_EQ(Refused("unauthorized"), 2U);
  EXPECT_TRUE(inbox_.Deliver(Showing("a.agent.pushsum"), good_, kNow));

  Inbox proxied(member_, "farm", "average", /*through_proxy=*/true, refusals_);
  v1::PushMessage next = GoodPush();
  next.set_round(2);
  EXPECT_TRUE(proxied.Deliver(Showing("proxy.pushsum"), next, kNow));
}

}  // namespace
}  // namespace pushsum::agentd
