// The keys of a summary and of a relay, and readings by name.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "config/file/inputs.h"
#include "config/file/reader.h"
#include "config/file/writer.h"
#include "config/table/named_input.h"
#include "config/task/describe_task.h"
#include "config/task/sources.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

using ::testing::ElementsAre;

absl::StatusOr<Cluster> ParseSummary(
    const std::string& agent,
    const std::string& fields = "{temperature: {}, humidity: {}}") {
  return ParseCluster("agents:\n  - {id: a, " + agent +
                          "}\ntask:\n  kind: summary\n  fields: " + fields,
                      "/c.yaml");
}

TEST(SensorKeys, SurviveBeingWrittenAndReadAgain) {
  const Cluster first = ParseSummary(
                            "input: {'no': 1.5, 'a: \"b\"': null}, "
                            "input-files: {'1.10': {file: t, scale: 0.001}}",
                            "{'no': {range: [-40, 85], expire: 5m, quantiles: "
                            "[0.5, 0.9]}, 'a: \"b\"': , '1.10': {}}")
                            .value();
  EXPECT_EQ(first.task.fields[0],
            (Field{"no", -40, 85, std::chrono::minutes(5), {0.5, 0.9}}));
  EXPECT_THAT(first.agents[0].input, ElementsAre(1.5, kNoReading, kNoReading));
  EXPECT_THAT(first.agents[0].field_files,
              ElementsAre(FieldFile{2, "/t", 0.001}));
  const Cluster second = ParseCluster(WriteCluster(first), "d.yaml").value();
  EXPECT_EQ(second.task.fields, first.task.fields);
  EXPECT_EQ(second.protocol, first.protocol);
  EXPECT_EQ(second.agents[0].input, first.agents[0].input);
  EXPECT_EQ(second.agents[0].field_files, first.agents[0].field_files);

  const Cluster average = ParseCluster(
                              "agents: [{id: a, relay: true}, {id: b, input: "
                              "none}]\ntopology: {kind: ring}",
                              "c.yaml")
                              .value();
  const Cluster again = ParseCluster(WriteCluster(average), "d.yaml").value();
  EXPECT_EQ(again.agents[0].presence, Presence::kRelay);
  EXPECT_EQ(again.agents[1].presence, Presence::kAwaits);
}

TEST(SensorKeys, MistakesAreExplained) {
  const std::string cases[][3] = {
      {"input: {temprature: 1}", "[temperature]",
       "c.yaml:2: unknown field 'temprature'; did you mean 'temperature'?"},
      {"input-files: {humidty: h}", "[humidity]", "did you mean 'humidity'?"},
      {"input: 1", "[t, h]", "must cover every field"},
      {"input: {t: 1}, input-files: {t: f}", "[t]", "keep one"},
      {"input-files: {t: {file: f, scale: 0}}", "[t]", "a scale of 0"},
      {"relay: true, weight: 2", "[t]", "a relay has no `weight`"},
      {"", "{}", "c.yaml:5: `fields` takes 1 to 256"},
      {"", "[t, t]", "given twice"},
      {"", "[\"a\\nb\"]", "cannot name a field"},
      {"", "{t: {range: [85, -40]}}", "the lowest reading and then"},
      {"", "{t: {quantiles: [90]}}", "write 0.9"},
      {"", "{t: {expire: 0s}}", "no reading would ever count"},
      {"", "{t: {expires: 5m}}", "did you mean 'expire'?"}};
  for (const auto& [agent, fields, words] : cases)
    EXPECT_THAT(MessageOf(ParseSummary(agent, fields)), HasSubstr(words));
}

TEST(SensorKeys, AgentsWhoseFieldsDifferHaveDifferentTasks) {
  const auto line = [](const char* fields) {
    return DescribeTask(ParseSummary("", fields).value());
  };
  EXPECT_NE(line("{t: {quantiles: 0.5}}"), line("{t: {quantiles: 0.9}}"));
  EXPECT_NE(line("[t, h]"), line("[h, t]"));
  // A range is applied by each agent alone, so it can be changed one by one.
  EXPECT_EQ(line("{t: {range: [0, 1]}}"), line("[t]"));
}

TEST(NamedInputs, ATableNamesItsColumnsAndMayLeaveCellsEmpty) {
  const Field fields[] = {{"temperature"}, {"humidity"}, {"lux"}};
  const InputTable table =
      ParseReadingsTable(
          "id;Humidity;temperature\nnorth;0,61;21,5\nsouth;;19\nmast;NaN;\n",
          "t.csv", fields)
          .value();
  EXPECT_THAT(table.rows[0].input, ElementsAre(21.5, 0.61, kNoReading));
  EXPECT_THAT(table.rows[1].input, ElementsAre(19, kNoReading, kNoReading));
  EXPECT_THAT(table.rows[2].input,
              ElementsAre(kNoReading, kNoReading, kNoReading));
  EXPECT_THAT(MessageOf(ParseReadingsTable("id,lx\na,1\n", "t.csv", fields)),
              HasSubstr("t.csv:1: unknown field 'lx'; did you mean 'lux'?"));
  EXPECT_THAT(MessageOf(ParseReadingsTable("a,1,2,3\n", "t.csv", fields)),
              HasSubstr("no header"));
}

TEST(NamedInputs, ALineIsJsonOrWords) {
  for (const char* line : {R"({"a": 1.5, "b": null})", "a=1.5 b=null\r",
                           R"({"a": "1.5", "b": null})"})
    EXPECT_THAT(ParseInputLine(line)->readings,
                ElementsAre(NamedReading{"a", 1.5}, NamedReading{"b"}));
  for (const char* line : {"1 2", "[1, 2]"})
    EXPECT_THAT(ParseInputLine(line)->values, ElementsAre(1, 2));
  for (const char* line : {"nan", "a=inf", "a=", "a=1 2", R"({"a": 1)",
                           R"({"a": 1e999})", R"({"a": [1]})", "[]", "\xff"})
    EXPECT_FALSE(ParseInputLine(line).ok()) << line;
}

TEST(NamedInputs, ThousandthsGiveTheNumberThatAPersonWouldWrite) {
  const Field fields[] = {{"t"}};
  const ReadingsFile file{"f", {0}, 0.001};
  for (int tenths = -400; tenths < 850; ++tenths)
    ASSERT_EQ(
        file.Parse(fields, std::to_string(tenths * 100) + "\n")->at(0).value,
        tenths / 10.0);
}

}  // namespace
}  // namespace pushsum::config
