#include "proxy/link_table.h"

#include <gmock/gmock.h>

#include "config/file/reader.h"
#include "net/status/codec.h"

namespace pushsum::proxy {
namespace {

using std::chrono_literals::operator""ms;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Notes each push as "RECIPIENT:BYTES".
struct NotingTransport final : net::Transport {
  struct Link final : net::Sender {
    Link(NotingTransport& owner, std::string to)
        : owner(owner), to(std::move(to)) {}
    void Send(const net::Sections& push, net::Lane /*lane*/) override {
      owner.sent.push_back(to + ":" + std::string(push[0].view()));
    }
    bool congested() const override { return false; }
    uint64_t superseded() const override { return 0; }

    NotingTransport& owner;
    std::string to;
  };

  std::unique_ptr<net::Sender> Connect(const net::Route& route) override {
    ++connections;
    return std::make_unique<Link>(*this, route.to.identity.agent);
  }

  std::vector<std::string> sent;
  int connections = 0;
};

class LinkTableTest : public testing::Test {
 protected:
  // A ring, in the order given.
  void Configure(const std::string& faults, const std::string& ids = "abc") {
    std::string text =
        "topology: {kind: ring}\nfaults: " + faults + "\nagents:\n";
    for (const char id : ids)
      text += std::string("- {input: 1, id: ") + id + "}\n";
    table_.Configure(config::ParseCluster(text, "c.yaml").value(), transport_);
  }

  void Offer(const std::string& from, const std::string& to, uint64_t round,
             Instant now = {}) {
    table_.Offer(*table_.Find(from, to), round, Block(std::to_string(round)),
                 now);
  }

  NotingTransport transport_;
  LinkTable table_;
};

TEST_F(LinkTableTest, DropsByThePatternAndCountsEveryMessage) {
  Configure("{pattern: '101', duplicate: 1}");
  for (uint64_t round = 1; round <= 3; ++round) Offer("a", "b", round);
  EXPECT_THAT(transport_.sent, ElementsAre("b:1", "b:1", "b:3", "b:3"));
  const v1::ProxyLink link = table_.Status().links(0);
  EXPECT_THAT((std::array{link.offered(), link.dropped(), link.duplicated(),
                          link.forwarded()}),
              ElementsAre(3, 1, 2, 4));
}

TEST_F(LinkTableTest, HoldsADelayedMessageAndLosesItToACut) {
  Configure("{delay: 10ms}");
  Offer("a", "b", 1, 0ms);
  Offer("a", "b", 2, 5ms);
  EXPECT_EQ(table_.Release(9ms), 10ms);
  EXPECT_THAT(transport_.sent, IsEmpty());
  EXPECT_EQ(table_.Release(10ms), 15ms);

  v1::PartitionRequest apart;
  apart.add_groups()->add_agents("a");
  ASSERT_TRUE(table_.Partition(apart).ok());
  EXPECT_EQ(table_.Release(15ms), Instant::max());
  table_.Heal();
  Offer("a", "b", 3, 20ms);
  table_.Release(30ms);
  EXPECT_THAT(transport_.sent, ElementsAre("b:1", "b:3"));
}

TEST_F(LinkTableTest, AReloadKeepsTheLinksThatStayWithTheirLiveFaults) {
  Configure("{delay: 10ms}");
  v1::SetFaultsRequest request;
  request.set_sender("a");
  request.mutable_faults()->set_loss(1);
  ASSERT_TRUE(table_.SetFaults(request, 0ms).ok());
  Offer("c", "a", 1);

  Configure("{delay: 10ms}", "abcd");
  EXPECT_EQ(table_.Find("c", "a"), nullptr);
  EXPECT_EQ(transport_.connections, 3 + 2);
  Offer("a", "b", 2);
  Offer("c", "d", 3);
  table_.Release(10ms);
  EXPECT_THAT(transport_.sent, ElementsAre("d:3"));
}

TEST_F(LinkTableTest, ABandwidthSpacesMessagesOutAndDropsALongQueue) {
  // With its headers each message has 29 bytes, and so takes 40 ms.
  Configure("{bandwidth: 5.8kbit}");
  for (uint64_t round = 1; round <= 5; ++round) Offer("a", "b", round);
  EXPECT_EQ(table_.Release(39ms), 40ms);
  EXPECT_EQ(table_.Release(80ms), 120ms);
  EXPECT_THAT(transport_.sent, ElementsAre("b:1", "b:2"));
  EXPECT_EQ(table_.Status().links(0).overflowed(), 2U);
}

TEST_F(LinkTableTest, PassingChangesAreUndoneInAnyOrderAndLastingOnesStay) {
  Configure("{loss: 0.1}");
  const auto set = [&](const Faults& faults, double seconds) {
    v1::SetFaultsRequest request;
    *request.mutable_faults() = net::EncodeFaults(faults);
    if (seconds != 0) request.set_for_seconds(seconds);
    return table_.SetFaults(request, 0ms).ok();
  };
  Faults change;
  change.loss = 0.5;
  change.delay = 9ms;
  ASSERT_TRUE(set(change, 1));
  change.loss = 0.9;
  ASSERT_TRUE(set(change, 2));
  change.loss.reset();
  change.delay = 3ms;
  ASSERT_TRUE(set(change, 0));
  EXPECT_FALSE(set(change, -1));

  const Faults& now = table_.Find("a", "b")->faults;
  EXPECT_EQ(table_.Release(1000ms), 2000ms);
  EXPECT_EQ(std::pair(*now.loss, *now.delay), std::pair(0.9, Duration(3ms)));
  EXPECT_EQ(table_.Release(2000ms), Instant::max());
  EXPECT_EQ(std::pair(*now.loss, *now.delay), std::pair(0.1, Duration(3ms)));
}

TEST_F(LinkTableTest, ARefusedChangeTouchesNoLink) {
  Configure("{loss: 0, links: {c -> a: {burst: 2}}}");
  v1::SetFaultsRequest request;
  request.mutable_faults()->set_loss(0.9);
  EXPECT_THAT(std::string(table_.SetFaults(request, 0ms).message()),
              HasSubstr("c -> a: runs of 2"));
  EXPECT_EQ(table_.Find("a", "b")->faults.loss, 0);
}

}  // namespace
}  // namespace pushsum::proxy
