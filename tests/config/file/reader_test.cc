#include "config/file/reader.h"

#include "tests/config/support.h"

namespace pushsum::config {
namespace {

using std::chrono_literals::operator""ms;

TEST(ClusterTest, ReadsEverySection) {
  const Cluster cluster = ParseSample(R"(
name: greenhouse
x-site: &site {weight: 2}
agents:
  - {id: north, input: 21.5, <<: *site}
  - {id: south, input: 19.0, address: south.lan:7400, listen: "0.0.0.0:7400"}
  - {id: shed, input-file: /var/shed}
topology:
  links: [north -> south, south <-> shed, shed -> north, shed -> shed]
  heartbeat: 50ms
task: {kind: average, algorithm: robust, tolerance: 1e-6}
faults:
  seed: 7
  loss: 30%
  links:
    north -> south: {loss: 0.9, delay: 20ms}
    south -> shed: {pattern: 0010}
coordinator: {address: "hub:7300", dashboard: "hub:7380"}
)")
                              .value();
  EXPECT_EQ(cluster.name, "greenhouse");
  EXPECT_EQ(LinksOf(cluster), (Strings{"north -> south", "south -> shed",
                                       "shed -> north", "shed -> south"}));
  EXPECT_EQ(cluster.agents[0].input, Doubles{21.5});
  EXPECT_EQ(cluster.agents[0].weight, 2);
  EXPECT_EQ(cluster.agents[1].endpoint.address, "south.lan:7400");
  EXPECT_EQ(cluster.agents[1].endpoint.listen, "0.0.0.0:7400");
  EXPECT_EQ(cluster.agents[2].input_file, "/var/shed");
  EXPECT_EQ(cluster.protocol.algorithm, Algorithm::kRobust);
  EXPECT_EQ(cluster.protocol.membership, MembershipMode::kHeal);
  EXPECT_EQ(cluster.protocol.heartbeat, 50ms);
  EXPECT_EQ(cluster.task.tolerance, 1e-6);
  EXPECT_EQ(cluster.faults->seed, 7U);
  EXPECT_EQ(cluster.faults->For({0, 1}).loss, 0.9);
  EXPECT_EQ(cluster.faults->For({0, 1}).delay, 20ms);
  EXPECT_EQ(cluster.faults->For({1, 2}).pattern, "0010");
  EXPECT_EQ(cluster.faults->For({2, 0}).loss, 0.3);
  EXPECT_EQ(cluster.coordinator.address, "hub:7300");
  EXPECT_EQ(cluster.dashboard, "hub:7380");
  EXPECT_EQ(FindAgent(cluster, "shed").value(), 2U);
  EXPECT_THAT(MessageOf(FindAgent(cluster, "nort")), HasSubstr("'north'?"));
}

TEST(ClusterTest, OneAgentNeedsNoTopology) {
  const Cluster cluster = ParseSample("agents: [{id: a, input: 1}]").value();
  EXPECT_TRUE(cluster.links.empty());
  EXPECT_FALSE(cluster.faults);
}

TEST(ClusterTest, TheDashboardCanBeOff) {
  EXPECT_EQ(
      ParseSample("agents: 1\ncoordinator: {dashboard: off}").value().dashboard,
      "off");
}

TEST(ClusterTest, LinksNameTheAgentsInOrderOfAppearance) {
  const Cluster cluster =
      ParseSample("inputs: index\ntopology: {links: [no <-> 1.10, 010 <-> no]}")
          .value();
  EXPECT_EQ(IdsOf(cluster), (Strings{"no", "1.10", "010"}));
  EXPECT_EQ(cluster.agents[2].input, Doubles{2});
}

TEST(ClusterTest, EachKindMakesItsOwnGraph) {
  const std::pair<const char*, size_t> kinds[] = {
      {"ring", 10},     {"line", 18},
      {"star", 18},     {"grid, columns: 5", 26},
      {"complete", 90}, {"exponential", 40},
      {"random", 30},   {"random, degree: 5, seed: 2", 50}};
  for (const auto& [kind, links] : kinds) {
    const std::string text =
        Concat("agents: 010\ntopology: {kind: ", kind, "}");
    EXPECT_EQ(ParseSample(text).value().links.size(), links) << kind;
  }
}

TEST(ClusterTest, ThePlainAlgorithmImpliesFixedMembership) {
  const std::string plain = "agents: 1\ntask: {algorithm: plain}\n";
  EXPECT_EQ(ParseSample(plain).value().protocol.membership,
            MembershipMode::kFixed);
  ExpectRefusals(ParseSample, {{plain + "topology: {membership: heal}",
                                "c.yaml:3: the plain algorithm cannot heal"}});
}

TEST(ClusterTest, BadAgentsAreRefused) {
  ExpectRefusals(
      ParseSample,
      {{"", "empty"},
       {"agnets: 1", "c.yaml:1: unknown key 'agnets'; did you mean 'agents'?"},
       {"agents: 0", "at least 1"},
       {"agents: 2000001", "the limit is 2000000"},
       {"agents: []", "at least one"},
       {"agents: [{input: 1}]", "`id` is missing"},
       {"agents:\n- a\n- a", "c.yaml:3: two agents have the id 'a'"},
       {"agents: [a->b]", "arrow"},
       {"agents: [\"a\\nb\"]", "control character"},
       {"agents: [" + std::string(201, 'a') + "]", "limit of 200"},
       {"agents: [{id: a, input: 21,5}]", "decimals with a point"},
       {"agents: [{id: a, input:1}]", "space after the colon"},
       {"agents: [{id: a, input: }]", "'input' is empty"},
       {"agents: [{id: a, weight: 0}]", "positive"},
       {"agents: [{id: a, input: 1e249, weight: 100}]", "too large"},
       {"agents:\n- {id: a, input: 1}\n- {id: b, input: [1, 2]}",
        "c.yaml:3: the input of 'b' has length 2"},
       {"agents: [{id: a, address: 'h:1'}, {id: b, address: 'h:1'}]",
        "both have the address"},
       {"agents: [{id: a, input: 1}]\ninputs: index", "input of its own"},
       {"agents: 1\ntask: {tolerance: 1e-15}", "1e-14"}});
}

TEST(ClusterTest, BadTopologiesAreRefused) {
  const auto parse = [](const std::string& topology) {
    return ParseSample("agents: [north, south, shed]\n" + topology);
  };
  ExpectRefusals(
      parse, {{"", "`topology` is missing"},
              {"topology: {kind: rign}",
               "c.yaml:2: unknown kind 'rign'; did you mean 'ring'?"},
              {"topology: {kind: ring, file: f}", "both"},
              {"topology: {kind: ring, degree: 2}", "`kind: random`"},
              {"topology: {kind: ring, heartbeat: 7s}", "two heartbeats"},
              {"topology: {links: [north -> soutn]}", "did you mean 'south'?"},
              {"topology:\n  links:\n    north -> south\n    south -> north",
               "more than one arrow"},
              {"topology: {links: [north -> south, south <-> shed]}",
               "'south', 'shed' cannot reach 'north'; add a link such as south "
               "-> north"},
              {"topology: {links: [north <-> south]}", "cannot reach 'shed'"}});
  ExpectRefusals(ParseSample, {{"topology: {kind: ring}", "no agents"},
                               {"agents: 10000\ntopology: {kind: complete}",
                                "99990000 links"},
                               {"agents: 2\ntopology: {links: [0 <-> 01]}",
                                "no agent has the id '01'"}});
}

TEST(ClusterTest, BadFaultsAreRefused) {
  const auto parse = [](const std::string& faults) {
    return ParseSample("agents: 3\ntopology: {kind: ring}\nfaults:\n" + faults);
  };
  ExpectRefusals(
      parse,
      {{"  loss: 30", "c.yaml:4: loss: '30' is not a probability"},
       {"  delay: 20", "unit"},
       {"  loss: 0.9\n  burst: 2", "raise burst"},
       {"  burst: 2\n  links:\n    0 -> 1: {loss: 0.9}",
        "c.yaml:6: on 0 -> 1,"},
       {"  links: {1 -> 0: {loss: 1}}", "did you mean 0 -> 1?"},
       {"  links: {0 -> 1: {loss: 1}, 0->1: {loss: 0}}", "already has faults"},
       {"  links: {0 -> 1: 0.5}", "`key: value` pairs"}});
}

using InputsTest = FolderTest;

TEST_F(InputsTest, ATableBesideTheFileFillsOrNamesTheAgents) {
  const std::string rest = "inputs: f\ntopology: {kind: ring}";
  const Cluster listed =
      LoadWith("agents: [a, b, c]\n" + rest, "b,1,2\na,3,4").value();
  EXPECT_EQ(listed.agents[0].input, (Doubles{3, 4}));
  EXPECT_TRUE(listed.agents[2].input.empty());
  EXPECT_EQ(IdsOf(LoadWith(rest, "b,1\na,3").value()), (Strings{"b", "a"}));
  ExpectRefusals(
      [&](const std::string& table) { return LoadWith(rest, table); },
      {{"a,1\nb,2\nTotal,3", "f:3: 'Total' looks like"},
       {"Sensor,2024\na,1", "f:1: 'Sensor' looks like"}});
}

TEST_F(InputsTest, EachAgentHasOneInput) {
  const auto load = [&](const std::string& table) {
    return LoadWith(
        "agents: [{id: own, input: 1}, north]\ninputs: f\ntopology: {kind: "
        "ring}",
        table);
  };
  ExpectRefusals(load, {{"north,1\nnorth,2",
                         "f:2: 'north' already has an input, from line 1"},
                        {"own,1", "from the cluster file"},
                        {"North,1", "did you mean 'north'?"},
                        {"north,1,2", "has length 2"}});
  ExpectRefusals(ParseSample, {{"agents: 1\ninputs: /no/such.csv",
                                "c.yaml:2: /no/such.csv: cannot read"}});
}

}  // namespace
}  // namespace pushsum::config
