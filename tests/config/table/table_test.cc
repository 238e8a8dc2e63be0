#include "config/table/table.h"

#include "config/file/inputs.h"
#include "config/text/values.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

// The rows of an input table, as "id=x,y".
absl::StatusOr<Strings> InputRowsIn(const std::string& text) {
  const absl::StatusOr<InputTable> table = ParseInputTable(text, "f");
  if (!table.ok()) return table.status();
  Strings rows;
  for (const InputRow& row : table->rows) {
    rows.push_back(row.id);
    for (double x : row.input) rows.back() += "|" + FormatNumber(x);
  }
  return rows;
}

TEST(TableTest, EveryDialectGivesTheSameRows) {
  for (const char* text : {
           "id,x,y\nno,1.5,1234.5\n010,-2,0\n",
           "no,1.5,1234.5\n010,-2,0",
           "Sensor;Größe;Y\nno;1,5;1.234,5\n010;-2;0\n",
           "ID\tX\tY\nno\t1,5\t1 234,5\n010\t-2\t0\n",
           "no  1.5\t1234.5\n 010 -2   0 \n",
           "no,\t1.5,\t1234.5\n010,\t-2,\t0\n",
           "no,1.5,1234.5\t\n010,-2,0\t\n",
           "no|1.5|1234.5\n010|-2|0\n",
           // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one long row.
           "\"id\",\"x\",\"y\"\n\"no\",\"1,5\", "
           "\"1234,5\"\n\"010\",\"-2\",\"0\"\n",
           "no,1.5,\"1,234.5\"\n010,-2,0\n",
           "sep=;\nno;1.5;1234.5\n010;-2;0\n",
           "Readings; March\n\nname,x,y\n\nno,1.5,1234.5\n,,\n010,-2,0\n\n",
           "Readings, "
           "March;;\nTaken:;2024-03-01;\nname;x;y\nno;1,5;1234,5\n010;-2;0",
           "Report, north, south, all\nid,x,y\nno,1.5,1234.5\n010,-2,0\n",
           "# notes, more\nno,1.5,1234.5\n# b,1,2\n010,-2,0\n",
           ",id,,x,y,\n,no,,1.5,1234.5,\n,010,,-2,0,\n",
           "id,2023,2024\nno,1.5,1234.5\n010,-2,0\n",
           ",0,1\nno,1.5,1234.5\n010,-2,0\n",
           ",id,x,y\n0,no,1.5,1234.5\n1,010,-2,0\n",
           "x,y,id\n1.5,1234.5,no\n-2,0,010\n",
       }) {
    const absl::StatusOr<Strings> rows = InputRowsIn(text);
    ASSERT_TRUE(rows.ok()) << rows.status() << " for: " << text;
    EXPECT_EQ(*rows, (Strings{"no|1.5|1234.5", "010|-2|0"})) << text;
  }
}

TEST(TableTest, IdsStayAsTyped) {
  EXPECT_EQ(InputRowsIn("1.10,1\n\"a, \"\"b\"\"\",2\n#7,3\n東京,4\n5\" pipe,5")
                .value(),
            (Strings{"1.10|1", "a, \"b\"|2", "#7|3", "東京|4", "5\" pipe|5"}));
}

TEST(TableTest, OtherCellsSettleWhatACommaMeans) {
  EXPECT_EQ(InputRowsIn("a;1,250\nb;0,5").value(),
            (Strings{"a|1.25", "b|0.5"}));
  EXPECT_EQ(InputRowsIn("a;1.250\nb;0.5").value(),
            (Strings{"a|1.25", "b|0.5"}));
}

TEST(TableTest, NothingIsMisreadInSilence) {
  ExpectRefusals(InputRowsIn,
                 {{"id,x,y\na,,1\nb,1,2", "f:2: column 'x' is empty"},
                  {"id,x,y\na,1,2\nb,1", "f:3: column 'y' is empty"},
                  {"a,\nb,1\nc,2", "fill empty cells"},
                  {"a,,1\nb,1,2", "f:1: column 2 is empty"},
                  {"a,n/a\nb,1", "f:1: column 2: 'n/a'"},
                  {"a,21.5x\nb,1", "f:1: column 2: '21.5x'"},
                  {"a,oops,3\nb,1,2", "f:1: column 2: 'oops'"},
                  {"id,x\na,oops\nb,1", "f:2: column 'x': 'oops'"},
                  {"id,x\na,21,5\nb,19,5", "f:2: this row has 3 cells"},
                  {"name,x\na,21,5\nb,19,5", "f:2: this row has 3 cells"},
                  {"a;1,250\nb;3", "could be 1250 or 1.250"},
                  {"a;1.250\nb;0,5", "could be 1250 or 1.250"},
                  {"a,100 200\nb,1", "'100 200' is not a finite number"},
                  {"a,1\n\"b,2\nc,3", "f:2: a quote opens"},
                  {"\"a\nb\",1\nc,x", "f:3:"},
                  {"1\n2\n", "one cell"},
                  {"id,x\n", "no rows"},
                  {"", "no rows"}});
}

TEST(TableTest, ColumnsAreFoundInAnyCase) {
  const Table table = Table::Parse("Age,LABEL,x,X\n1,cat,2,3\n", "f").value();
  EXPECT_EQ(table.cell(0, table.RequireColumn("label").value()), "cat");
  EXPECT_THAT(MessageOf(table.RequireColumn("lable")), HasSubstr("'label'?"));
  EXPECT_THAT(MessageOf(table.RequireColumn("x")), HasSubstr("2 columns"));
}

TEST(TableTest, NothingLiesPastTheLastColumn) {
  const Table table = Table::Parse("x\n1\n", "f").value();
  EXPECT_EQ(table.cell(0, 1), "");
  EXPECT_EQ(table.name(1), "");
  EXPECT_THAT(MessageOf(table.Number(0, 1)), HasSubstr("too few columns"));
}

TEST(TableTest, TextLabelsDoNotMakeAHeader) {
  const Table table = Table::Parse("1,2,cat\n3,4,dog\n", "f").value();
  EXPECT_FALSE(table.has_header());
  EXPECT_EQ(table.rows(), 2U);
}

TEST(TableTest, RowsAndColumnsHaveLimits) {
  const auto parse = [](const std::string& text) {
    return Table::Parse(text, "f", {.max_rows = 2});
  };
  EXPECT_TRUE(parse("x\n1\n2\n").ok());
  ExpectRefusals(parse,
                 {{"1\n2\n3\n", "limit of 2"},
                  {Repeated("1\n", 2000), "limit of 2"},
                  {std::string(kMaxDimension + 1, ','), "limit of 4000000"}});
}

TEST(TableTest, ARowMayHoldAMillionNumbers) {
  const InputTable table =
      ParseInputTable("a" + Repeated(",1", 999'999) + ",7", "f").value();
  ASSERT_EQ(table.rows.at(0).input.size(), 1'000'000U);
  EXPECT_EQ(table.rows[0].input.back(), 7);
}

}  // namespace
}  // namespace pushsum::config
