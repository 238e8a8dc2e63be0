// A writer and a reader, with whatever a network may do between them.

#include <gmock/gmock.h>

#include <random>
#include <set>

#include "net/push/udp/reader.h"
#include "net/push/udp/writer.h"

namespace pushsum::net {
namespace {

using std::chrono_literals::operator""s;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;
using Datagrams = std::vector<std::string>;

class DatagramLink : public testing::Test {
 protected:
  DatagramLink() {
    reader_.Configure({"farm", "average", "", "b"},
                      {{"a", "a and b"}, {"c", "c and b"}});
  }

  static DatagramWriter From(const Envelope& link = {"farm", "average", "a",
                                                     "b"},
                             const std::string& secret = "a and b") {
    return {link, secret, /*backlog=*/1};
  }

  static Datagrams Drain(DatagramWriter& writer, double loss = 0) {
    Datagrams datagrams;
    while (!writer.empty()) {
      EXPECT_LE(datagrams.emplace_back(writer.Next({}, loss)).size() + 8 + 40,
                1200U);
    }
    return datagrams;
  }

  // A writer's first datagram is its introduction.
  static Datagrams Write(DatagramWriter& writer, const std::string& body,
                         double loss = 0) {
    writer.Add({Block(""), Block(body)}, Lane::kRound);
    return Drain(writer, loss);
  }

  void Take(const Datagrams& datagrams, double loss = 0, Instant now = {}) {
    for (const std::string& datagram : datagrams) {
      if (std::bernoulli_distribution(loss)(random_)) continue;
      reader_.Take(
          datagram, [] { return "somewhere"; }, now);
    }
  }

  std::map<std::string, uint64_t> Refused() const {
    google::protobuf::Map<std::string, uint64_t> all;
    refusals_.Count(all);
    std::map<std::string, uint64_t> some(all.begin(), all.end());
    std::erase_if(some, [](const auto& entry) { return entry.second == 0; });
    return some;
  }

  std::mt19937 random_{1};
  std::vector<std::string> heard_;
  Refusals refusals_;
  DatagramReader reader_{refusals_, 100'000,
                         [this](size_t link, std::string_view message) {
                           EXPECT_EQ(link, 0U);
                           heard_.emplace_back(message);
                         }};
};

TEST_F(DatagramLink, CarriesEveryLengthAndShowsNoneOfIt) {
  DatagramWriter writer = From();
  for (const size_t size :
       {size_t{20}, kMaxContentBytes, kMaxContentBytes + 1, size_t{100'000}}) {
    const Datagrams datagrams = Write(writer, std::string(size, 'x'));
    EXPECT_THAT(datagrams, testing::Not(Contains(HasSubstr("xxxxxx"))));
    heard_.clear();
    Take(datagrams);
    EXPECT_TRUE(heard_ == std::vector{std::string(size, 'x')}) << size;
  }
  Take(Write(writer, std::string(100'001, 'x')));
  EXPECT_THAT(Refused(), ElementsAre(Pair("wrong_size", testing::_)));
}

TEST_F(DatagramLink, MostLongMessagesArriveOnceTheLossIsKnown) {
  DatagramWriter writer = From();
  for (int i = 0; i < 100; ++i)
    Take(Write(writer, std::string(16'000, 'x'), reader_.loss()), 0.6);
  EXPECT_NEAR(reader_.loss(), 0.6, 0.1);
  EXPECT_GE(heard_.size(), 70U);
  EXPECT_LE(heard_.size(), 100U);
}

TEST_F(DatagramLink, SomeArriveEvenIfTheSenderExpectsNoLoss) {
  DatagramWriter writer = From();
  for (int i = 0; i < 128; ++i)
    Take(Write(writer, std::string(16'000, 'x')), 0.8);
  EXPECT_GE(heard_.size(), 2U);
}

TEST_F(DatagramLink, ThePiecesOfRepeatsCountTogetherUnderTheLatestHead) {
  DatagramWriter writer = From();
  const Block body = Block(std::string(3000, 'x'));
  for (const char* head : {"1", "2", "3"}) {
    EXPECT_THAT(heard_, IsEmpty());
    writer.Add({Block(head), body}, Lane::kPart);
    Take({Drain(writer).back()});
  }
  // A member may not have been ready for it, so a further repeat counts too.
  writer.Add({Block("4"), body}, Lane::kPart);
  Take(Drain(writer, 0.8));
  EXPECT_THAT(heard_, ElementsAre("3" + std::string(body.view()),
                                  "4" + std::string(body.view())));
}

TEST_F(DatagramLink, ARoundIsFinishedWhileNewerOnesSupersedeEachOther) {
  DatagramWriter writer = From();
  for (char round = 'a'; round <= 'e'; ++round) {
    writer.Add({Block(""), Block(std::string(9000, round))}, Lane::kRound);
    Take({std::string(writer.Next({}, 0)), std::string(writer.Next({}, 0))});
  }
  writer.Add({Block(""), Block("part")}, Lane::kPart);
  Take(Drain(writer));
  EXPECT_THAT(heard_, ElementsAre(std::string(9000, 'a'), "part",
                                  std::string(9000, 'e')));
  EXPECT_EQ(writer.superseded(), 3U);
}

TEST_F(DatagramLink, EveryAlteredOrTruncatedCopyIsCountedAndLeavesNoMark) {
  DatagramWriter writer = From();
  const Datagrams datagrams = Write(writer, "sums");
  uint64_t spoiled = 0;
  for (const std::string& datagram : datagrams) {
    for (size_t bit = 0; bit < 8 * datagram.size(); ++bit, spoiled += 2) {
      std::string altered = datagram;
      altered[bit / 8] = static_cast<char>(altered[bit / 8] ^ 1 << bit % 8);
      Take({altered, datagram.substr(0, bit / 8)});
    }
  }
  for (const auto& [cause, count] : Refused()) spoiled -= count;
  EXPECT_EQ(spoiled, 0U);
  Take(datagrams);
  EXPECT_THAT(heard_, ElementsAre("sums"));
}

TEST_F(DatagramLink, AReplayIsCountedButALateDatagramIsTaken) {
  DatagramWriter writer = From();
  const Datagrams first = Write(writer, "1");
  const Datagrams late = Write(writer, "2");
  const Datagrams too_late = Write(writer, "3");
  Take(first);
  Take(Write(writer, "4"));
  Take(late);
  Take(late);
  for (uint64_t i = 0; i < ReplayWindow::kWidth; ++i) Write(writer, "lost");
  Take(Write(writer, "5"));
  Take(too_late);
  DatagramWriter restarted = From();
  Take(Write(restarted, "6"));
  Take(first, 0, 100s);
  EXPECT_THAT(heard_, ElementsAre("1", "4", "2", "5", "6"));
  EXPECT_THAT(Refused(), ElementsAre(Pair("replayed", 4)));
  EXPECT_THAT(refusals_.Recent(), IsEmpty());
}

TEST_F(DatagramLink, AnEarlierSessionIsTakenOnlyOnceTheLaterFallsSilent) {
  reader_.Configure({"farm", "average", "", "b"}, {{"a", ""}});
  DatagramWriter writer = From({"farm", "average", "a", "b"}, "");
  Take(Write(writer, "now"));
  std::string earlier = Write(writer, "earlier")[0];
  earlier[9 + 3] = 0;  // The highest byte of the session's time.
  Take({earlier}, 0, 2s);
  EXPECT_THAT(heard_, ElementsAre("now"));
  Take({earlier}, 0, 4s);
  EXPECT_THAT(heard_, ElementsAre("now", "earlier"));
}

TEST_F(DatagramLink, NoTwoLivesShareAKeystream) {
  std::set<std::string> sealed;
  for (int life = 0; life < 200; ++life) {
    DatagramWriter writer = From();
    sealed.emplace(Datagram::Parse(Write(writer, "the same sums")[1])
                       ->content.substr(0, 13));
  }
  EXPECT_EQ(sealed.size(), 200U);
}

TEST_F(DatagramLink, AMismatchIsReportedByName) {
  const struct {
    Envelope link;
    const char* secret;
    const char* cause;
    const char* words;
  } cases[] = {{{"mill", "average", "a", "b"},
                "a and b",
                "other_cluster",
                "'a': it belongs to cluster 'mill'"},
               {{"farm", "average", "a", "c"},
                "a and c",
                "other_recipient",
                "'a': it is for 'c'"},
               {{"farm", "average", "d\xff", "b"},
                "d and b",
                "not_a_neighbour",
                "'d\\xff': the cluster file"},
               {{"farm", "fit", "a", "b"},
                "a and b",
                "other_task",
                "'a': its task is 'fit'"},
               {{"farm", "average", "a", "b"},
                "c and b",
                "unauthorized",
                "'a': it was altered, or sealed"}};
  for (const auto& bad : cases) {
    DatagramWriter writer = From(bad.link, bad.secret);
    Take(Write(writer, "sums"));
    EXPECT_THAT(Refused(), Contains(Pair(bad.cause, 2)));
    EXPECT_THAT(refusals_.Recent(), Contains(HasSubstr(bad.words)));
  }
  DatagramWriter bare = From({"farm", "average", "a", "b"}, "");
  Take(Write(bare, "sums"));
  EXPECT_THAT(refusals_.Recent(),
              Contains(HasSubstr("'a': it does not use TLS")));
  EXPECT_THAT(heard_, IsEmpty());
}

}  // namespace
}  // namespace pushsum::net
