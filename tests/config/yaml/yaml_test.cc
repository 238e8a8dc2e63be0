#include "config/yaml/yaml.h"

#include "config/text/limits.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

absl::StatusOr<Yaml> YamlOf(const std::string& text) {
  return Yaml::Parse(text, "f");
}

TEST(YamlTest, ScalarsStayAsTyped) {
  const Yaml root =
      YamlOf("é: [no, 010, 1.10, null, ~, &a NULL, *a]\nempty:\nnull: 1")
          .value();
  Strings texts;
  for (const Yaml& item : root.Find("é")->children()) {
    texts.push_back(item.Text().value());
  }
  EXPECT_EQ(texts, (Strings{"no", "010", "1.10", "null", "~", "NULL", "NULL"}));
  EXPECT_THAT(MessageOf(root.Find("empty")->Text()),
              HasSubstr("f:2: 'empty' is empty"));
  EXPECT_EQ(root.Find("null")->Count().value(), 1U);
}

TEST(YamlTest, OwnKeysWinOverMergedAndEarlierOverLater) {
  const Yaml root =
      YamlOf("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {<<: [*a, *b], x: 3}")
          .value();
  const Yaml& merged = *root.Find("c");
  EXPECT_EQ(merged.children().size(), 3U);
  EXPECT_EQ(merged.Find("x")->text() + merged.Find("y")->text() +
                merged.Find("z")->text(),
            "312");
}

TEST(YamlTest, HarmlessFormsAreAccepted) {
  for (const char* text :
       {"---\na: x y\n...\n", "a: x y\n---\n", "a: \"x\n  y\"", "a: !!str x y",
        "{\"a\":\"x y\"}", "a: >-\n  x\n  y"}) {
    EXPECT_EQ(YamlOf(text).value().Find("a")->text(), "x y") << text;
  }
  EXPECT_TRUE(
      YamlOf("a: '" + std::string(2000, '[') + "' # " + std::string(2000, '{'))
          .ok());
}

TEST(YamlTest, EscapesCountOnlyBetweenDoubleQuotes) {
  const Yaml root = YamlOf(R"(- "\ud83c\udf31\_\N\uD83C\uDF31"
- '\ud83c\udf31\_'
- a"\_"
- &a "\\_\\\_"
# "\_
- "\\ud83c\\udf31")")
                        .value();
  Strings texts;
  for (const Yaml& item : root.children()) texts.push_back(item.text());
  EXPECT_EQ(texts, (Strings{"🌱\u00a0\u0085🌱", R"(\ud83c\udf31\_)", R"(a"\_")",
                            "\\_\\\u00a0", R"(\ud83c\udf31)"}));
  ExpectRefusals(YamlOf, {{"a: 1\nb: \"\\ud83c\"", "f:2: "}});
}

TEST(YamlTest, FoldedTextMayLookLikeKeysAndItems) {
  for (const char* text :
       {"a: \"x\n b: - y\"", "a: 'x\n  b:\n  - y'", "{a: \"x\nb: - y\"}",
        "&top\n  a: 'x\n\n   b: - y'", "? a\n: 'x\n b: - y'"}) {
    EXPECT_THAT(YamlOf(text).value().Find("a")->text(), HasSubstr("b: - y"))
        << text;
  }
}

TEST(YamlTest, TheTrapsOfYamlCppAreRefused) {
  ExpectRefusals(
      YamlOf, {{"a: 1\nb: 2\na: 3", "f:3: the key 'a' is repeated from line 1"},
               {",", "stray punctuation"},
               {"{a: 1},", "stray punctuation"},
               {"a: 1\n---\nb: 2", "f:3: a second document"},
               {"a: &a [*a]", "inside its own anchor"},
               {"a: *b", "no anchor"},
               {"a: \"x\nb: 1\n", "f:1: a quote opens"},
               {"a: 'x\nb: 1\nc: y'\n", "f:1: a quote opens"},
               {"a: {<<: 1}", "merges maps"},
               {"a: !include b", "tag"},
               {"[a]: 1", "key is missing"},
               {"a: 1\x04"
                "2",
                "control character"},
               {"a:\n\t- b", "f:2: this line is indented with a tab"},
               {"a:\u00a01\nb: 2", "f:1: a no-break space"},
               {"a: [1, 2\n", "f:1: a bracket"}});
}

TEST(YamlTest, GrowthIsLimited) {
  std::string bomb = "k0: &k0 [x, x]\n";
  std::string tower = bomb;
  for (int i = 1; i < 100; ++i) {
    bomb += Concat("k", i, ": &k", i, " [*k", i - 1, ", *k", i - 1, "]\n");
    tower += Concat("k", i, ": &k", i, " [*k", i - 1, "]\n");
  }
  const auto nested = [](size_t depth) {
    return std::string(depth, '[') + std::string(depth, ']');
  };
  EXPECT_TRUE(YamlOf(nested(kMaxNesting)).ok());
  ExpectRefusals(
      YamlOf, {{bomb, "aliases expand past"},
               {tower, "limit of 64"},
               {nested(kMaxNesting + 1), "limit of 64"},
               {Repeated("- ", 5000), "limit of 64"},
               {"a: the '90s\nb: " + nested(100'000), "f:2: brackets nest"},
               {"[" + std::string(kMaxBracketedValues, ','), "more commas"}});
}

TEST(YamlTest, MalformedNumbersAreNeverDefaults) {
  const auto numbers = [](const std::string& text) {
    return YamlOf("a: " + text).value().Find("a")->Numbers();
  };
  EXPECT_EQ(numbers("[010,2]").value(), (Doubles{10, 2}));
  ExpectRefusals(numbers, {{".nan", "finite"},
                           {"[1, .inf]", "finite"},
                           {"null", "empty"},
                           {"[1, ~]", "empty"},
                           {"[]", "0 numbers"},
                           {"[[1]]", "not a list"},
                           {"21,5", "decimal point"},
                           {"[1,5, 2,5]", "inside numbers"}});
}

}  // namespace
}  // namespace pushsum::config
