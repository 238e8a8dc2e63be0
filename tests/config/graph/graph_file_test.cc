#include "config/graph/graph_file.h"

#include "config/graph/entities.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

class TopologyFileTest : public FolderTest {
 protected:
  auto Loader(const std::string& cluster = "topology: {file: f}") {
    return
        [=, this](const std::string& file) { return LoadWith(cluster, file); };
  }
};

std::string GraphMlOf(const std::string& kind, const std::string& body) {
  return R"(<?xml version="1.0" encoding="utf-8"?>
<graphml><key id="n" for="node" attr.name="label"/>
<key id="p" for="edge" attr.name="loss"/><key id="q" for="edge" attr.name="loss"/>
<graph edgedefault=")" +
         kind + "\">\n" + body + "</graph></graphml>";
}

TEST_F(TopologyFileTest, EveryFormatGivesTheSameCluster) {
  for (const std::string& file : Strings{
           "from,to,loss\nA&B,Zürich,0.25\nZürich,A&B,0\n",
           "A&B Zürich 25%\nZürich A&B 0\n",
           "A&B -> Zürich 0.25\nZürich -> A&B 0\n",
           // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one long row.
           "Links\nLoss "
           "(%);km;Target;Source\n25;3;Z\xfcrich;A&B\n0,0;3;A&B;Z\xfcrich\n",
           "von;nach;loss\nA&B;Zürich;0,250\nZürich;A&B;0\n",
           R"(Creator "x" # A comment [
              graph [ edge [ source 0 target 1 loss 0.5 ] directed 1
                node [ id 0 label "A&#38;B" graphics [ id 9 ] ]
                node [ id 1 label "Z&uuml;rich" ]
                edge [ source 0 target 1 loss 2.5E-1 ] edge [ source 1 target 1 ]
                edge [ source 1 target 0 loss 0 ] ])",
           GraphMlOf("directed",
                     "<node id='A&amp;B'/><node id='Z\xfcrich'/>"
                     "<edge source='A&amp;B' target='Z&#252;rich'><data "
                     "key='p'>0.25</data></edge>"
                     "<edge source='Z&#252;rich' target='A&amp;B'><data "
                     "key='q'>0</data></edge>")}) {
    const absl::StatusOr<Cluster> cluster = Loader()(file);
    ASSERT_TRUE(cluster.ok()) << cluster.status() << " for: " << file;
    EXPECT_EQ(LinksOf(*cluster), (Strings{"A&B -> Zürich", "Zürich -> A&B"}));
    EXPECT_EQ(cluster->faults.value().For({0, 1}).loss, 0.25) << file;
    EXPECT_EQ(cluster->faults.value().For({1, 0}).loss, 0) << file;
  }
}

TEST_F(TopologyFileTest, UndirectedEdgesGoBothWays) {
  const Strings both = {"0 -> 1", "1 -> 0"};
  for (const std::string& file : Strings{
           "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]",
           "0 <-> 1", "0 1 {}\n1 0 {}",
           GraphMlOf(
               "undirected",
               "<node id='0'/><node id='1'/><edge source='0' target='1'/>"),
           GraphMlOf("directed",
                     "<node id='0'/><node id='1'/><edge source='0' target='1' "
                     "directed='false'/>")}) {
    const Cluster cluster = Loader()(file).value();
    EXPECT_EQ(LinksOf(cluster), both) << file;
    EXPECT_FALSE(cluster.faults);
  }
  EXPECT_EQ(
      LinksOf(Loader("topology: {file: f, two-way: true}")("0,1").value()),
      both);
}

TEST_F(TopologyFileTest, WordsAboveNumberedAgentsAreNotAHeader) {
  EXPECT_EQ(Loader()("gw,hub\nhub,1\n1,2\n2,3\n3,gw").value().links.size(), 5U);
}

TEST_F(TopologyFileTest, LabelsNameTheAgentsWhereTheyCan) {
  const auto gml = [](const std::string& second) {
    return "graph [ node [ id 0 label \"Oslo\" ]\nnode [ id 1 label \"" +
           second + "\" ] edge [ source 0 target 1 ] ]";
  };
  const Strings numbers = {"0", "1"};
  EXPECT_EQ(IdsOf(Loader()(gml("Bonn")).value()), (Strings{"Oslo", "Bonn"}));
  EXPECT_EQ(IdsOf(Loader()(gml("Oslo")).value()), numbers);
  Write("in", "0,5\n1,6");
  for (const char* cluster :
       {"agents: 2\ntopology: {file: f}", "inputs: in\ntopology: {file: f}",
        "topology: {file: f, names: id}"}) {
    EXPECT_EQ(IdsOf(Loader(cluster)(gml("Bonn")).value()), numbers);
  }
  ExpectRefusals(Loader("topology: {file: f, names: label}"),
                 {{gml("Oslo"), "f:2: the label 'Oslo'"}});
}

TEST_F(TopologyFileTest, TheClusterFileAddsToAFilesLosses) {
  const Cluster cluster = LoadWith(
                              "topology: {file: f}\nfaults: {loss: 0.9, links: "
                              "{a -> b: {max-gap: 3}, b -> a: {loss: 0}}}",
                              "a,b,0.1\nb,a,0.2")
                              .value();
  EXPECT_EQ(cluster.faults->For({0, 1}).loss, 0.1);
  EXPECT_EQ(cluster.faults->For({0, 1}).max_gap, 3U);
  EXPECT_EQ(cluster.faults->For({1, 0}).loss, 0);
}

TEST_F(TopologyFileTest, BadFilesAreRefusedByLine) {
  ExpectRefusals(
      Loader(),
      {{"from,to,loss\na,b,0.1\nb,a,", "f:3: column 'loss' is empty"},
       {"from,to,los\na,b,0.1", "is the column 'los' the loss?"},
       {"to,sender,loss\na,b,0.1", "which way"},
       {"a,b,0.1\na,b,0.2", "f:2: a -> b already has the loss 0.1"},
       {"ggr", "but this row has 1"},
       {"a,b,3", "not a probability"},
       {"a,b,0,1", "add a header"},
       {"a,b\nb,c\nc,b", "'b', 'c' cannot reach 'a'"},
       {"graph [\nnode [ id 0 ]\nnode [ id 0 ] ]",
        "f:3: the node id '0' is repeated"},
       {"graph [ node [ id 0 ]\nedge [ source 0 target 7 ] ]",
        "f:2: this edge names '7'"},
       {"graph [\nnode [ id 0", "f:2: this [ is not closed"},
       {"graph [ node [ label \"a ] ]", "quote"},
       {"graph [ ] graph [ ]", "second graph"},
       {"graph [ ]", "no nodes"},
       {Repeated("graph [ ", 100'000), "limit of 64"},
       {GraphMlOf("directed", "<node id='a'/>\n<edge source='a' target='b'/>"),
        "f:6: this edge names 'b'"},
       {GraphMlOf("directed", "<node id='a'>"), "not XML"},
       {GraphMlOf("directed", "<node id='a'><graph/></node>"), "ungroup"},
       {GraphMlOf("", "<node id='a'/>"), "edgedefault"},
       {"<?xml version='1.0'?><svg/>", "no <graph>"}});
}

TEST_F(TopologyFileTest, EntitiesThatADocumentDefinesAreNotExpanded) {
  const Cluster cluster =
      Loader()(
          "<!DOCTYPE g [<!ENTITY e 'long'>]><graphml><graph "
          "edgedefault='directed'><node id='&e;'/></graph></graphml>")
          .value();
  EXPECT_EQ(IdsOf(cluster), Strings{"&e;"});
}

TEST(EntitiesTest, KnownOnesAreDecodedOnce) {
  EXPECT_EQ(DecodeEntities("&#x6771;&#128578;&yuml;&amp;lt; AT&T; &#0; &#;"),
            "東🙂ÿ&lt; AT&T; &#0; &#;");
}

}  // namespace
}  // namespace pushsum::config
