// Data files, and how their rows reach the agents.

#include <map>

#include "absl/strings/str_cat.h"
#include "config/data/shard.h"
#include "config/data/shards.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

using config::ExpectRefusals;
using config::MessageOf;
using Dense = std::vector<Doubles>;

// Each row as its label and then its features.
Dense Densely(const config::Shards& shards) {
  Dense dense;
  for (const Rows& rows : shards.rows) {
    for (size_t r = 0; r < rows.size(); ++r) {
      Doubles& row = dense.emplace_back(1 + *shards.task.features);
      row[0] = rows.labels[r];
      for (int k = rows.starts[r]; k < rows.starts[r + 1]; ++k) {
        row.at(1 + rows.columns[k]) = rows.values[k];
      }
    }
  }
  return dense;
}

class DataTest : public OptimizeTest {
 protected:
  absl::StatusOr<Dense> ReadRows(const std::string& bytes,
                                 const std::string& loss = "squared",
                                 const std::string& keys = "") {
    Write("f", bytes);
    const auto cluster =
        Survey("agents: 1\ntask: {kind: minimize, cost: " + loss +
               ", data: {file: f, " + keys + "}}");
    if (!cluster.ok()) return cluster.status();
    return Densely(config::LoadShards(*cluster).value());
  }

  config::Cluster TwoFiles(const std::string& a, const std::string& b) {
    Write("a", a);
    Write("b", b);
    return LoadWith(
               "agents: [{id: a, data: a}, {id: b, data: b}]\n"
               "topology: {kind: ring}\n"
               "task: {kind: minimize, cost: logistic, mixing: gossip}",
               "")
        .value();
  }
};

TEST_F(DataTest, ReadsRowsHoweverTheyWereSaved) {
  for (const char* text :
       {"2 1:0.5 3:-4\n-1.5 2:1000\n",
        ("\xef\xbb\xbf# note\r\n+2\t3:-4e0  1:+.5 # x\r\n\r\n"
         "-1.5 qid:7 2:1e3 3:0"),
        "2 1:0,5 3:-4\n-1,5 2:1000\n", "0.5,0,-4,2\n0,1000,0,-1.5\n",
        "Trial 3\n\nA;B;C;Y\n0,5;0;-4;2\n\n0;1000;0;\"-1,5\"\n",
        ",a,b,c,y\n0,0.5,0,-4,2\n1,0,1000,0,-1.5\n",
        ",0,1,2,3\n0,0.5,0,-4,2\n1,0,1000,0,-1.5\n"}) {
    const auto rows = ReadRows(text);
    ASSERT_TRUE(rows.ok()) << text << rows.status();
    EXPECT_EQ(*rows, (Dense{{2, 0.5, 0, -4}, {-1.5, 0, 1000, 0}})) << text;
  }
}

TEST_F(DataTest, ColumnsAreNamedOrNumbered) {
  const Dense wanted = {{7, 1}, {8, 2}};
  EXPECT_EQ(ReadRows("Y,when,x\n7,1/2/24 10:30,1\n8,2/2/24 11:30,2", "squared",
                     "label: y, ignore: when")
                .value(),
            wanted);
  EXPECT_EQ(ReadRows("7,1\n8,2", "squared", "label: 1").value(), wanted);
  EXPECT_EQ(ReadRows("7 0:1\n8 0:2", "squared", "zero-based: true").value(),
            wanted);
}

TEST_F(DataTest, AnyTwoLabelsAreClasses) {
  for (const char* text : {"1 1:5\n0 1:6", "+1 1:5\n-1.0 1:6", "10 1:5\n9 1:6",
                           "yes 1:5\nno 1:6", "x,y\n5,worn\n6,sound"}) {
    EXPECT_EQ(ReadRows(text, "logistic").value(), (Dense{{1, 5}, {-1, 6}}))
        << text;
  }
  EXPECT_EQ(ReadRows("5,no\n6,yes", "logistic", "classes: [yes, no]").value(),
            (Dense{{1, 5}, {-1, 6}}));
}

TEST_F(DataTest, BadRowsAreRefusedWithTheirLine) {
  ExpectRefusals(
      [&](const std::string& text) { return ReadRows(text, "logistic"); },
      {{"1 1:1\n0 0:2", "f:2: an index is 0"},
       {"1 1:1\n0 2:1 2:3", "f:2: the index 2 comes twice"},
       {"1 1:1\n\n0 2:", "f:3: '2:' is not a feature"},
       {"1 1:1\n0 2:nan", "f:2: "},
       {"1 1:1\n0 2:1e60", "f:2: 1e+60 is too large"},
       {"1 1:1\n0 2:1,250", "f:2: "},
       {"1 1:1\n0 99999999999:1", "f:2: the index 99999999999 is beyond"},
       {"1 1:1\n1:1 2:1", "f:2: the line starts with '1:1'"},
       {"1 1:1\n0 1:1\n-1 1:1", "f:3: the label '-1' is a third class"},
       {"x,y\n1,a\n,b", "f:3: column 'x' is empty"},
       {"x,y\n1,a\n2,a", "every row has the label 'a'"},
       {"y\n1\n0", "no column besides the label"},
       {"", "no rows"}});
  EXPECT_THAT(MessageOf(ReadRows("1 3:1", "squared", "features: 2")),
              HasSubstr("raise `features`"));
  EXPECT_THAT(MessageOf(ReadRows("1,cot", "logistic", "classes: [dog, cat]")),
              HasSubstr("did you mean 'cat'"));
}

TEST_F(DataTest, AnAgentNeedsOnlyItsOwnFileAndWhatTheSurveyFound) {
  config::Cluster cluster = TwoFiles("worn 1:5\n", "sound 3:6\n");
  EXPECT_THAT(MessageOf(config::MakeTask(cluster, 0)),
              HasSubstr("add `classes"));
  ASSERT_TRUE(config::SurveyData(cluster).ok());
  std::filesystem::remove(folder() + "/b");
  EXPECT_EQ(Densely(config::LoadShards(cluster, 0).value()),
            (Dense{{1, 5, 0, 0}}));
  cluster.task.features.reset();
  EXPECT_THAT(MessageOf(config::MakeTask(cluster, 0)),
              HasSubstr("add `features"));
}

TEST_F(DataTest, TablesMustHaveTheSameColumns) {
  EXPECT_THAT(
      MessageOf(config::LoadShards(TwoFiles("p,q,y\n1,2,1", "q,p,y\n1,2,0"))),
      HasSubstr("the column 'q' stands where"));
  EXPECT_THAT(MessageOf(config::LoadShards(TwoFiles("1,2,1", "1,0"))),
              HasSubstr("has 1 features but"));
}

TEST_F(DataTest, TheSurveyOfManyFilesNamesTheFirstMistake) {
  const auto survey = [&](const std::map<int, std::string>& odd_files) {
    std::string agents;
    for (int i = 0; i < 9; ++i) {
      const std::string name = "f" + std::to_string(i);
      Write(name, odd_files.contains(i) ? odd_files.at(i) : "worn 2:1\n");
      absl::StrAppend(&agents, "{id: ", name, ", data: ", name, "}, ");
    }
    return Survey("agents: [" + agents +
                  "]\ntopology: {kind: ring}\n"
                  "task: {kind: minimize, cost: logistic}");
  };
  const config::TaskConfig task =
      survey({{8, "sound 1:1\n"}, {3, "worn 17:1\n"}})->task;
  EXPECT_EQ(task.features, 17U);
  EXPECT_EQ(task.classes, (std::vector<std::string>{"sound", "worn"}));
  EXPECT_THAT(
      MessageOf(survey({{4, "worn 1:1\nsound 2:x\n"}, {5, "worn 1:y\n"}})),
      HasSubstr("f4:2: "));
  EXPECT_THAT(MessageOf(survey({{1, "sound 1:1\n"}, {7, "new 1:1\n"}})),
              HasSubstr("f7:1: the label 'new' is a third class"));
}

TEST_F(DataTest, ShardsWrittenOutReadTheSame) {
  for (const char* text : {"b 1:1,250\na 2:0,5\nb\na 1:3\n",
                           "p;q;y\n1,250;0;b\n0;0,5;a\n0;0;b\n3;0;a\n"}) {
    Write("f", text);
    config::Cluster cluster = Survey(
                                  "agents: 2\ntopology: {kind: ring}\ntask: "
                                  "{kind: minimize, cost: logistic, "
                                  "data: {file: f, split: by-label}}")
                                  .value();
    const Dense sorted = {{-1, 0, 0.5}, {-1, 3, 0}, {1, 1.25, 0}, {1, 0, 0}};
    EXPECT_EQ(Densely(config::LoadShards(cluster).value()), sorted);
    const std::vector<std::string> texts = config::ShardTexts(cluster).value();
    cluster.task.data_file.clear();
    cluster.agents[0].problem.data_file = Write("a", texts[0]);
    cluster.agents[1].problem.data_file = Write("b", texts[1]);
    EXPECT_EQ(Densely(config::LoadShards(cluster).value()), sorted);
  }
}

}  // namespace
}  // namespace pushsum
