// What the tests of config/ share.

#ifndef PUSHSUM_TESTS_CONFIG_SUPPORT_H_
#define PUSHSUM_TESTS_CONFIG_SUPPORT_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/file/reader.h"
#include "config/file/topology_section.h"
#include "config/text/errors.h"

namespace pushsum::config {

using ::testing::HasSubstr;
using Strings = std::vector<std::string>;
using Doubles = std::vector<double>;

template <typename T>
std::string MessageOf(const absl::StatusOr<T>& result) {
  return result.ok() ? "(accepted)" : Concat(result.status().message());
}

struct BadText {
  std::string text;
  std::string complaint;
};

// Expects `read` to refuse each text with a message that holds its complaint.
template <typename Reader>
void ExpectRefusals(Reader read, std::initializer_list<BadText> cases) {
  for (const BadText& bad : cases) {
    EXPECT_THAT(MessageOf(read(bad.text)), HasSubstr(bad.complaint))
        << "for: " << bad.text.substr(0, 200);
  }
}

inline std::string Repeated(const std::string& text, size_t times) {
  std::string repeated;
  for (size_t i = 0; i < times; ++i) repeated += text;
  return repeated;
}

inline absl::StatusOr<Cluster> ParseSample(const std::string& text) {
  return ParseCluster(text, "c.yaml");
}

inline Strings IdsOf(const Cluster& cluster) {
  Strings ids;
  for (const AgentConfig& agent : cluster.agents) ids.push_back(agent.id);
  return ids;
}

inline Strings LinksOf(const Cluster& cluster) {
  Strings links;
  for (Link link : cluster.links) links.push_back(LinkText(cluster, link));
  return links;
}

// A test with a folder of its own.
class FolderTest : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  const std::string& folder() const { return folder_; }

  std::string Write(const std::string& name, const std::string& bytes) const {
    std::string path = folder_ + "/" + name;
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
  }

  // Loads `cluster` with a file called `f` beside it.
  absl::StatusOr<Cluster> LoadWith(const std::string& cluster,
                                   const std::string& file) const {
    Write("f", file);
    return LoadCluster(Write("c.yaml", cluster));
  }

 private:
  std::string folder_ = ::testing::TempDir() + "pushsum-config-XXXXXX";
};

}  // namespace pushsum::config

#endif  // PUSHSUM_TESTS_CONFIG_SUPPORT_H_
