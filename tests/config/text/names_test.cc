#include "config/text/names.h"

#include "tests/config/support.h"

namespace pushsum::config {
namespace {

// The spellings are those of Unicode's annex 15, "Normalization Forms".
TEST(NamesTest, AccentsAndSyllablesComposeAndDecompose) {
  EXPECT_EQ(Composed("A\u030a \u1100\u1161"), "\u00c5 \uac00");
  EXPECT_EQ(Decomposed("\u00c5 \uac00"), "A\u030a \u1100\u1161");
  EXPECT_EQ(Composed("\u0915\u093c"), "\u0915\u093c");
  EXPECT_TRUE(SameName("q\u0307\u0323", "q\u0323\u0307"));
}

TEST(NamesTest, OtherDifferencesCount) {
  EXPECT_FALSE(SameName("caf\u00e9", "cafe"));
  EXPECT_FALSE(SameName("caf\u00e9", "CAF\u00c9"));
  EXPECT_FALSE(SameName("m\u00b2", "m2"));
  EXPECT_FALSE(SameName("\xff", "\xfe"));
}

TEST(NamesTest, TheExactSpellingIsPreferred) {
  const Strings names = {"\u00c5", "A\u030a"};
  EXPECT_EQ(FindByName(names, "A\u030a") - names.begin(), 1);
  EXPECT_EQ(FindByName(names, "\u212b") - names.begin(), 0);
  EXPECT_EQ(FindByName(names, "A"), names.end());
}

}  // namespace
}  // namespace pushsum::config
