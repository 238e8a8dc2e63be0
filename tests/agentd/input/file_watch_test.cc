// Which of a writer's steps become readings. The clock is the test's own.

#include "agentd/input/file_watch.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/config/support.h"

namespace pushsum::agentd {
namespace {

using std::chrono::seconds;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

class FileWatchTest : public config::FolderTest {
 protected:
  void Begin(const std::string& text) {
    watch_.emplace(Write("f", text));
    ASSERT_EQ(watch_->ReadFirst(now_).text.value(), text);
  }

  // What it hands out while it looks ten times a second.
  std::vector<std::string> During(Duration length) {
    std::vector<std::string> texts;
    for (const Instant end = now_ + length; now_ < end;) {
      now_ += std::chrono::milliseconds(100);
      if (const auto reading = watch_->Poll(now_))
        texts.push_back(reading->text.value_or("error"));
    }
    return texts;
  }

  std::optional<FileWatch> watch_;
  Instant now_ = seconds(1000);
};

TEST_F(FileWatchTest, WaitsForTheWriterToCloseTheFile) {
  Begin("20");
  {
    std::ofstream file(watch_->path());
    file << "2" << std::flush;
    EXPECT_THAT(During(seconds(4)), IsEmpty());
    file << "1.5";
  }
  EXPECT_THAT(During(seconds(1)), ElementsAre("21.5"));
}

TEST_F(FileWatchTest, FollowsAWriterThatNeverClosesTheFile) {
  Begin("20\n");
  std::ofstream file(watch_->path());
  file << "21\n" << std::flush;
  EXPECT_THAT(During(seconds(6)), ElementsAre("21\n"));
  file.seekp(0) << "22\n" << std::flush;
  EXPECT_THAT(During(seconds(1)), ElementsAre("22\n"));
}

TEST_F(FileWatchTest, WaitsForANewlineOnlyWhereThereWasOne) {
  Begin("20\n");
  Write("f", "2");
  EXPECT_THAT(During(seconds(1)), IsEmpty());
  EXPECT_THAT(During(seconds(2)), ElementsAre("2"));
  Write("f", "3");
  EXPECT_THAT(During(seconds(1)), ElementsAre("3"));
}

TEST_F(FileWatchTest, TakesAFileThatNeverStandsStill) {
  Begin("0");
  size_t taken = 0;
  for (int i = 1; i <= 20; ++i) {
    Write("f", std::to_string(i));
    taken += During(Duration(1)).size();
  }
  EXPECT_GE(taken, 4);
}

TEST_F(FileWatchTest, ReportsAnAbsentFileOnceAndSeesItReturn) {
  Begin("20\n");
  std::filesystem::remove(watch_->path());
  EXPECT_THAT(During(seconds(5)), ElementsAre("error"));
  Write("f", "20\n");
  EXPECT_THAT(During(seconds(1)), ElementsAre("20\n"));
}

}  // namespace
}  // namespace pushsum::agentd
