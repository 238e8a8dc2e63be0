#include "config/graph/entities.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <iterator>
#include <utility>

namespace pushsum::config {
namespace {

constexpr std::pair<std::string_view, char> kMarkupEntities[] = {
    {"amp", '&'}, {"quot", '"'}, {"apos", '\''}, {"lt", '<'}, {"gt", '>'}};

// ISO 8859-1, from code 160 on.
constexpr std::string_view kLatinEntities[] = {
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar",
    "sect",   "uml",    "copy",   "ordf",   "laquo",  "not",    "shy",
    "reg",    "macr",   "deg",    "plusmn", "sup2",   "sup3",   "acute",
    "micro",  "para",   "middot", "cedil",  "sup1",   "ordm",   "raquo",
    "frac14", "frac12", "frac34", "iquest", "Agrave", "Aacute", "Acirc",
    "Atilde", "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute",
    "Ecirc",  "Euml",   "Igrave", "Iacute", "Icirc",  "Iuml",   "ETH",
    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",   "times",
    "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",
    "szlig",  "agrave", "aacute", "acirc",  "atilde", "auml",   "aring",
    "aelig",  "ccedil", "egrave", "eacute", "ecirc",  "euml",   "igrave",
    "iacute", "icirc",  "iuml",   "eth",    "ntilde", "ograve", "oacute",
    "ocirc",  "otilde", "ouml",   "divide", "oslash", "ugrave", "uacute",
    "ucirc",  "uuml",   "yacute", "thorn",  "yuml"};

// The character that stands between "&" and ";", or 0.
uint32_t EntityCode(std::string_view name) {
  for (const auto& [known, character] : kMarkupEntities) {
    if (name == known) return character;
  }
  const auto* latin = std::ranges::find(kLatinEntities, name);
  if (latin != std::end(kLatinEntities)) return 160 + (latin - kLatinEntities);
  if (!name.starts_with('#')) return 0;
  const bool hex = name.starts_with("#x") || name.starts_with("#X");
  name.remove_prefix(hex ? 2 : 1);
  uint32_t code = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data(), end, code, hex ? 16 : 10).ptr != end) {
    return 0;
  }
  return code <= 0x10ffff ? code : 0;
}

void AppendUtf8(uint32_t code, std::string& out) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size =
      utf8proc_encode_char(static_cast<int32_t>(code), bytes.data());
  out.append(bytes.begin(), bytes.begin() + size);
}

}  // namespace

std::string DecodeEntities(std::string_view text) {
  constexpr size_t kLongestEntity = 12;
  std::string decoded;
  while (!text.empty()) {
    const size_t end =
        text[0] == '&' ? text.substr(0, kLongestEntity).find(';') : text.npos;
    const uint32_t code =
        end == text.npos ? 0 : EntityCode(text.substr(1, end - 1));
    if (code == 0) {
      decoded += text[0];
      text.remove_prefix(1);
    } else {
      AppendUtf8(code, decoded);
      text.remove_prefix(end + 1);
    }
  }
  return decoded;
}

}  // namespace pushsum::config
