#include "config/file/writer.h"

#include "config/file/reader.h"
#include "config/graphviz.h"
#include "config/text/limits.h"
#include "config/text/values.h"
#include "config/yaml/writer.h"
#include "core/random.h"
#include "core/topologies.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

std::string AwkwardId(Random& random) {
  static const Strings pieces = {
      "no", "null", "~",  "010", "1.10", "a",      " ",      ": ", " #",
      "\"", "'",    "\\", ",",   "[",    "}",      "&",      "*",  "!",
      "|",  ">",    "<",  "<<",  "-",    "---",    "?",      "%",  "@",
      "`",  "$",    "é",  "東",  "🙂",   "\u00a0", "\ufeff", "="};
  std::string id;
  while (!CheckId(id).ok()) {
    id.clear();
    for (size_t i = random.Below(4); i < 4; ++i)
      id += pieces[random.Below(pieces.size())];
  }
  return id;
}

Cluster AwkwardCluster(Random& random) {
  Cluster cluster;
  cluster.name = AwkwardId(random);
  for (int i = 0; i < 4; ++i) {
    AgentConfig agent;
    agent.id = AwkwardId(random);
    if (FindAgent(cluster, agent.id).ok()) continue;
    agent.input = {random.Uniform() * 1e-30, -random.Uniform() * 1e18};
    agent.weight = 1 + random.Uniform();
    agent.input_file = "/" + AwkwardId(random);
    agent.endpoint.control = Concat("[::1]:", 7400 + i);
    cluster.agents.push_back(agent);
  }
  cluster.links = RandomLinks(cluster.agents.size(), 2, random.Next());
  cluster.protocol = {Algorithm::kRobust, MembershipMode::kFixed,
                      Duration(1001), Duration(77'000)};
  cluster.faults.emplace().seed = random.Next();
  cluster.faults->general.loss = random.Uniform();
  for (Link link : cluster.links) {
    if (random.Chance(0.5)) continue;
    cluster.faults->links[link] = {
        0.5,           2.5,   Duration(20'000), Duration(0), random.Uniform(),
        random.Next(), "0010"};
  }
  cluster.proxy.listen = "0.0.0.0:1";
  cluster.coordinator.metrics = "hub:2";
  cluster.dashboard = "hub:3";
  return cluster;
}

auto FieldsOf(const AgentConfig& agent) {
  return std::tie(agent.id, agent.input, agent.weight, agent.input_file,
                  agent.endpoint.control);
}

auto FieldsOf(const Cluster& cluster) {
  return std::tie(cluster.name, cluster.links, cluster.protocol,
                  cluster.faults->seed, cluster.faults->general,
                  cluster.faults->links, cluster.proxy.listen,
                  cluster.coordinator.metrics, cluster.dashboard);
}

TEST(WriterTest, AClusterWithAwkwardIdsReadsBackEqual) {
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const Cluster cluster = AwkwardCluster(random);
    const std::string text = WriteCluster(cluster);
    const absl::StatusOr<Cluster> read = ParseSample(text);
    ASSERT_TRUE(read.ok()) << read.status() << "\n" << text;
    ASSERT_TRUE(FieldsOf(*read) == FieldsOf(cluster)) << text;
    ASSERT_EQ(read->agents.size(), cluster.agents.size());
    for (size_t i = 0; i < cluster.agents.size(); ++i) {
      ASSERT_EQ(FieldsOf(read->agents[i]), FieldsOf(cluster.agents[i]));
    }
  }
}

TEST(WriterTest, TheLongestIdsFitInAKey) {
  Cluster cluster = ParseSample(
                        "agents: 2\ntopology: {kind: ring}\nfaults: {links: {0 "
                        "-> 1: {loss: 1}}}")
                        .value();
  cluster.agents[0].id = std::string(kMaxNameBytes, '"');
  cluster.agents[1].id = std::string(kMaxNameBytes, '\\');
  EXPECT_EQ(LinksOf(ParseSample(WriteCluster(cluster)).value()),
            LinksOf(cluster));
}

TEST(WriterTest, TextThatAnyYamlReaderWouldConvertIsQuoted) {
  YamlValue list = YamlValue::List().OnOneLine();
  for (const char* text : {"north", "No", "010", "22:30", ""})
    list.Add(YamlValue::Text(text));
  list.Add(YamlValue::Number(0.5)).Add(YamlValue::Map());
  EXPECT_EQ(list.ToString(),
            "[north, \"No\", \"010\", \"22:30\", \"\", 0.5, {}]\n");
}

TEST(GraphvizTest, IdsStayText) {
  const Cluster cluster = ParseSample(R"(
topology: {links: ['a"\ <-> &lt;']}
faults: {loss: 0.3, links: {'a"\ -> &lt;': {delay: 1s}}})")
                              .value();
  EXPECT_EQ(ToGraphviz(cluster), R"(digraph "pushsum" {
  label="loss 0.3";
  "a\"\\" [label="a\"\\"];
  "&lt;" [label="&amp;lt;"];
  "a\"\\" -> "&lt;" [label="delay 1s"];
  "&lt;" -> "a\"\\";
}
)");
}

}  // namespace
}  // namespace pushsum::config
