// DecodeText: working out how a file was saved.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "config/text/code_page.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";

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

absl::StatusOr<std::string> DecodeNarrow(std::string bytes,
                                         std::string_view path) {
  const Utf8Survey survey = SurveyUtf8(bytes);
  if (survey.invalid == 0) return bytes;
  if (bytes.starts_with(kUtf8Mark) || survey.multibyte >= survey.invalid) {
    return Place{path, LineAt(bytes, survey.first_invalid)}.Error(
        "this line is not UTF-8, though others are; retype its accents and "
        "save the file as UTF-8");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::string page, DetectCodePage(bytes, path));
  return ConvertToUtf8(bytes, page, path);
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
