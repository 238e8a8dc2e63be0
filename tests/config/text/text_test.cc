#include "config/text/text.h"

#include "config/table/input_file.h"
#include "config/text/values.h"
#include "tests/config/support.h"

namespace pushsum::config {
namespace {

absl::StatusOr<std::string> Decoded(const std::string& bytes) {
  return DecodeText(bytes, "f");
}

template <typename Unit>
std::string WideBytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (Unit unit : text) {
    for (size_t i = 0; i < sizeof unit; ++i) {
      bytes +=
          static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
    }
  }
  return bytes;
}

TEST(TextTest, EveryUnicodeFormGivesTheSameText) {
  const std::string expected = "id,x\n東京🙂,1\n";
  const std::u16string_view utf16 = u"\ufeffid,x\r\n東京🙂,1\r\n";
  const std::u32string_view utf32 = U"\ufeffid,x\r\n東京🙂,1\r\n";
  EXPECT_EQ(Decoded("\xef\xbb\xbf" + expected).value(), expected);
  for (bool big : {false, true}) {
    for (size_t skip : {0, 1}) {
      EXPECT_EQ(Decoded(WideBytes(utf16.substr(skip), big)).value(), expected);
      EXPECT_EQ(Decoded(WideBytes(utf32.substr(skip), big)).value(), expected);
    }
  }
}

TEST(TextTest, LineEndsAreUnified) {
  EXPECT_EQ(Decoded("a\r\nb\rc\r\r\nd\r").value(), "a\nb\nc\nd\n");
}

TEST(TextTest, WesternTextIsReadAsWindows1252) {
  EXPECT_EQ(Decoded("Z\xfcrich;21 \xb0"
                    "C;\x80;\xe9t\xe9")
                .value(),
            "Zürich;21 °C;€;été");
}

TEST(TextTest, OtherCodePagesAreDetected) {
  EXPECT_EQ(
      Decoded("\xd2\xe5\xef\xeb\xe8\xf6\xe0\n\xcc\xee\xf1\xea\xe2\xe0").value(),
      "Теплица\nМосква");
  EXPECT_EQ(Decoded("\xa3\xf3"
                    "d\x9f")
                .value(),
            "Łódź");
  EXPECT_EQ(
      Decoded("\x93\x8c\x8b\x9e,\x82\xa8\x82\xa8\x82\xb3\x82\xa9").value(),
      "東京,おおさか");
}

TEST(TextTest, ADeclaredCodePageIsObeyed) {
  EXPECT_EQ(DecodeText("\xd1\xe5\xe2\xe5\xf0", "f", "windows-1251").value(),
            "Север");
}

TEST(TextTest, WhatCannotBeToldIsRefused) {
  ExpectRefusals(
      Decoded,
      {{"id\n\xc1,1\n\xc2,2", "f:2: the text is not UTF-8, and its code page"},
       {"\xd1\xe5\xe2\xe5\xf0", "code page"},  // Russian, or Greek.
       {"Zürich\nZ\xfcrich", "f:2: this line is not UTF-8"},
       {"\xff\xfe"
        "a",
        "not valid UTF-16LE"},
       {std::string("a,1\nb,2\nc,3") + '\0', "f:3: a zero byte"},
       {"PK\x03\x04", "save the sheet as CSV"},
       {"\x1f\x8b\x08", "compressed"}});
}

using FileTest = FolderTest;

TEST_F(FileTest, UnreadableFilesSayWhy) {
  const auto read = [](const std::string& path) {
    return ReadText(path, kMebibyte);
  };
  ExpectRefusals(
      read, {{folder(), "directory"},
             {folder() + "/none", "No such file"},
             {Write("big", std::string(kMebibyte + 1, 'x')), "limit of 1 MiB"},
             {"/dev/zero", "limit of 1 MiB"}});
}

TEST_F(FileTest, AnInputFileRunsAcrossOrDown) {
  const auto read = [&](const std::string& text) {
    return ReadInputFile(Write("f", text));
  };
  for (const char* text :
       {"1.5 -2", "1.5\r\n\r\n-2\r\n", "1.5,-2", "1,5;-2", "[1.5, -2]\n",
        "# x, y\n1.5\t-2", "[\n1.5,\n-2\n]"}) {
    EXPECT_EQ(read(text).value(), (Doubles{1.5, -2})) << text;
  }
  ExpectRefusals(read, {{"", "no number"},
                        {"21,5", "one number or two"},
                        {"1,,2", "empty"},
                        {"1\nnan", "f:2:"},
                        {"[1, 2", "closing ]"}});
  EXPECT_EQ(read(Repeated("0.25\n", 1'000'000)).value().size(), 1'000'000U);
}

}  // namespace
}  // namespace pushsum::config
