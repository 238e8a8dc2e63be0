// DecodeText: working out how a file was saved.

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";

absl::StatusOr<std::string> ConvertToUtf8(std::string& bytes,
                                          const std::string& encoding,
                                          std::string_view path) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return Place{path, 1}.Error("unknown encoding ", Quoted(encoding),
                                "; save the file as UTF-8");
  }
  std::string text;
  char* in = bytes.data();
  size_t in_left = bytes.size();
  for (bool stuck = false; in_left > 0 && !stuck;) {
    std::array<char, 1 << 14> block;
    char* out = block.data();
    size_t out_left = block.size();
    stuck = iconv(converter, &in, &in_left, &out, &out_left) == SIZE_MAX &&
            errno != E2BIG;
    text.append(block.data(), out);
  }
  iconv_close(converter);
  if (in_left == 0) return text;
  return Place{path, LineAt(text, text.size())}.Error(
      "this is not valid ", encoding, " text; save the file as UTF-8");
}

// UTF-16 or UTF-32, by the mark or by where ASCII leaves its zeros; else "".
std::string WideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<size_t, 4> zeros{};
  for (size_t i = 0; i < sample.size(); ++i) zeros[i % 4] += sample[i] == 0;
  const size_t even = zeros[0] + zeros[2];
  const size_t odd = zeros[1] + zeros[3];
  if (8 * (even + odd) <= sample.size()) return "";
  if (4 * zeros[3] == sample.size() && 2 * zeros[2] > zeros[3]) {
    return "UTF-32LE";
  }
  if (4 * zeros[0] == sample.size() && 2 * zeros[1] > zeros[0]) {
    return "UTF-32BE";
  }
  if (odd > 4 * even) return "UTF-16LE";
  return even > 4 * odd ? "UTF-16BE" : "";
}

absl::Status RefuseKnownBinary(std::string_view bytes, std::string_view path) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11")) {
    return Place{path}.Error(
        "this is a workbook or an archive, not text; save the sheet as CSV");
  }
  if (bytes.starts_with("\x1f\x8b") || bytes.starts_with("\xfd\x37zXZ") ||
      (bytes.starts_with("BZh") && bytes.find("1AY&SY") == 4)) {
    return Place{path}.Error("the file is compressed; unpack it first");
  }
  return absl::OkStatus();
}

struct Utf8Survey {
  size_t first_invalid = kNowhere;
  size_t invalid = 0;
  size_t multibyte = 0;
};

Utf8Survey SurveyUtf8(std::string_view bytes) {
  Utf8Survey survey;
  for (size_t i = 0; i < bytes.size();) {
    uint64_t word = 0x80;
    if (bytes.size() - i >= sizeof word) {
      std::memcpy(&word, &bytes[i], sizeof word);
    }
    if ((word & 0x8080808080808080) == 0) {
      i += sizeof word;
      continue;
    }
    const Character next = FirstCharacter(bytes.substr(i));
    if (!next.valid && survey.invalid++ == 0) survey.first_invalid = i;
    survey.multibyte += next.bytes > 1;
    i += next.bytes;
  }
  return survey;
}

// Whether a run of letters and bytes over 127 is likely in Windows-1252.
// Western words have few accents; in other code pages whole words lie over 127,
// or letters fall where this one has symbols.
bool IsWesternWord(std::string_view word) {
  constexpr std::string_view kLowLetters = "\x8a\x8c\x8e\x9a\x9c\x9e";
  constexpr std::string_view kPunctuation =
      "\x80\x85\x91\x92\x93\x94\x96\x97\x99\xa0\xa1\xa7\xa9\xab\xae\xb0\xb1\xb2"
      "\xb4\xb5\xb7\xba\xbb\xd7";
  size_t plain = 0;
  size_t accented = 0;
  size_t symbols = 0;
  for (char c : word) {
    if (absl::ascii_isalpha(c)) {
      ++plain;
    } else if (kPunctuation.find(c) != kNowhere) {
      ++symbols;
    } else if (static_cast<unsigned char>(c) >= 0xc0 ||
               kLowLetters.find(c) != kNowhere) {
      ++accented;
    } else if (word.size() > 1 && word != "m\xb3") {
      return false;
    }
  }
  constexpr std::string_view kOneLetterWords =
      "\xc0\xc5\xc9\xd6\xd8\xe0\xe1\xe5\xe8\xe9\xed\xf6\xf8";
  if (word.size() == 1 && kOneLetterWords.find(word) != kNowhere) return true;
  if (plain == 0 && symbols > 2) return false;
  return accented <= 2 * plain;
}

size_t FirstForeignWord(std::string_view bytes) {
  size_t start = 0;
  for (size_t i = 0; i <= bytes.size(); ++i) {
    if (i < bytes.size() &&
        (absl::ascii_isalpha(bytes[i]) || !absl::ascii_isascii(bytes[i]))) {
      continue;
    }
    if (!IsWesternWord(bytes.substr(start, i - start))) return start;
    start = i + 1;
  }
  return kNowhere;
}

absl::StatusOr<std::string> DecodeNarrow(std::string bytes,
                                         std::string_view path) {
  const Utf8Survey survey = SurveyUtf8(bytes);
  if (survey.invalid == 0) return bytes;
  if (bytes.starts_with(kUtf8Mark) || survey.multibyte >= survey.invalid) {
    return Place{path, LineAt(bytes, survey.first_invalid)}.Error(
        "this line is not UTF-8, though others are; retype its accents and "
        "save the file as UTF-8");
  }
  if (const size_t word = FirstForeignWord(bytes); word != kNowhere) {
    return Place{path, LineAt(bytes, word)}.Error(
        "the text is neither UTF-8 nor Western (Windows-1252), and its code "
        "page cannot be told; save the file as UTF-8");
  }
  return ConvertToUtf8(bytes, "WINDOWS-1252", path);
}

// "\r\r\n" is what Python's csv module leaves on Windows.
void UnifyLineEnds(std::string& text) {
  size_t out = text.find('\r');
  if (out == kNowhere) return;
  for (size_t in = out; in < text.size(); ++in) {
    if (text[in] != '\r') {
      text[out++] = text[in];
    } else if (text[in + 1] != '\n' && text.compare(in, 3, "\r\r\n") != 0) {
      text[out++] = '\n';
    }
  }
  text.resize(out);
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string bytes, std::string_view path,
                                       const std::string& declared) {
  PUSHSUM_RETURN_IF_ERROR(RefuseKnownBinary(bytes, path));
  std::string encoding = WideEncoding(bytes);
  // An editor that saves as UTF-8 leaves an old declaration as it was.
  if (encoding.empty() && !declared.empty() && SurveyUtf8(bytes).invalid > 0) {
    encoding = declared;
  }
  if (!encoding.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(bytes, ConvertToUtf8(bytes, encoding, path));
  }
  if (const size_t zero = bytes.find('\0'); zero != kNowhere) {
    return Place{path, LineAt(bytes, zero)}.Error(
        "a zero byte: the file is binary or damaged; save it as UTF-8 text");
  }
  PUSHSUM_ASSIGN_OR_RETURN(std::string text,
                           DecodeNarrow(std::move(bytes), path));
  size_t marks = 0;
  while (text.compare(marks, kUtf8Mark.size(), kUtf8Mark) == 0) {
    marks += kUtf8Mark.size();
  }
  text.erase(0, marks);
  if (text.ends_with('\x1a')) text.pop_back();  // DOS's end of file.
  UnifyLineEnds(text);
  return text;
}

}  // namespace pushsum::config
