#include "config/data/census.h"

#include <algorithm>

#include "config/data/make_schema.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

class CensusTest : public FolderTest {
 protected:
  // The second census of three tables, in which only `b` shows that q is text.
  std::vector<Census> ThreeParts() {
    Write("a", "p,q,y\n1,7,5\n");
    Write("b", "Q,y,P\nlow,6,2\n,6,2\n");
    Write("c", "y,q,p\n4,7.0,3\n4,8,3\n");
    Cluster cluster = LoadWith(
                          "agents: [{id: a, data: a}, {id: b, data: b}, "
                          "{id: c, data: c}]\ntopology: {kind: ring}\n"
                          "task: {kind: minimize, cost: squared, "
                          "data: {label: y}}",
                          "")
                          .value();
    cluster.task.categorical.automatic = true;
    cluster.task.missing = Missing::kDrop;
    rules_.task = cluster.task;
    const std::vector<Shard> shards = ReadShards(cluster, {}).value();
    Census first = Census::Of(shards[0], rules_.task, nullptr);
    for (int i : {1, 2})
      first.Merge(Census::Of(shards[i], rules_.task, nullptr));
    return {Census::Of(shards[0], rules_.task, &first),
            Census::Of(shards[1], rules_.task, &first),
            Census::Of(shards[2], rules_.task, &first)};
  }

  SchemaRules rules_;
};

TEST_F(CensusTest, TheSchemaDoesNotDependOnTheShapeOfTheTree) {
  const std::vector<Census> parts = ThreeParts();
  std::vector<int> order = {0, 1, 2};
  do {
    Census sum = parts[order[0]];
    for (int i : {1, 2}) {
      sum.Merge(Census::Unpack(parts[order[i]].Pack()).value());
    }
    const Schema schema = MakeSchema(sum, rules_).value();
    EXPECT_EQ(schema.Names(9), (Strings{"p", "q=7", "q=8", "q=low"}));
    EXPECT_EQ(schema.rows, 4U);
    EXPECT_EQ(schema.dropped_rows, 1U);
  } while (std::ranges::next_permutation(order).found);
}

TEST_F(CensusTest, APayloadThatIsCutShortIsRefused) {
  Payload payload = ThreeParts()[1].Pack();
  while (payload.words[0]-- > 0) EXPECT_FALSE(Census::Unpack(payload));
  EXPECT_FALSE(Census::Unpack(payload));
  EXPECT_FALSE(Census::Unpack({}));
}

}  // namespace
}  // namespace pushsum::config
