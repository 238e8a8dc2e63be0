#include "config/text/local_number.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

size_t LeadingDigits(std::string_view text) {
  return std::ranges::find_if_not(text, absl::ascii_isdigit) - text.begin();
}

// A number that starts with groups of three digits: "-1,234" and then ".5".
struct GroupedNumber {
  std::string whole;  // The sign and the digits, without the marks.
  std::string_view mark;
  size_t groups = 0;
  std::string_view rest;
};

std::optional<GroupedNumber> SplitGroups(std::string_view text) {
  const size_t first = text.find_first_of("0123456789.,");
  if (first == text.npos || text[first] == '0') return std::nullopt;
  const size_t lead = LeadingDigits(text.substr(first));
  if (lead == 0 || lead > 3) return std::nullopt;
  for (std::string_view mark :
       {",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"}) {
    std::string_view rest = text.substr(first + lead);
    if (!rest.starts_with(mark)) continue;
    GroupedNumber number{
        std::string(text.substr(0, first + lead)), mark, 0, {}};
    while (rest.starts_with(mark) &&
           LeadingDigits(rest.substr(mark.size())) == 3) {
      number.whole += rest.substr(mark.size(), 3);
      rest.remove_prefix(mark.size() + 3);
      ++number.groups;
    }
    number.rest = rest;
    const bool fraction_follows =
        (rest.starts_with('.') || rest.starts_with(',')) &&
        !rest.starts_with(mark);
    if (number.groups > 0 && (rest.empty() || fraction_follows)) return number;
  }
  return std::nullopt;
}

std::string CommaToPoint(std::string text) {
  std::ranges::replace(text, ',', '.');
  return text;
}

}  // namespace

bool ProvesDecimalComma(std::string_view text) {
  if (text.find(',') == text.npos) return false;
  const std::optional<GroupedNumber> grouped = SplitGroups(text);
  if (grouped && grouped->mark == ",") return false;
  if (text.ends_with('%')) text.remove_suffix(1);
  return IsLocalNumber(text);
}

absl::StatusOr<std::string> WithDecimalPoint(std::string_view text,
                                             bool decimal_comma) {
  const std::optional<GroupedNumber> grouped = SplitGroups(text);
  if (!grouped) return CommaToPoint(std::string(text));
  const bool could_be_decimal = grouped->groups == 1 && grouped->rest.empty() &&
                                (grouped->mark == "," || grouped->mark == ".");
  // With no fraction to explain them, these may be an address or two numbers.
  const bool foreign =
      grouped->rest.empty() && (grouped->mark == "." || grouped->mark == " ");
  if (foreign && !decimal_comma) return std::string(text);
  if (!could_be_decimal) {
    return CommaToPoint(Concat(grouped->whole, grouped->rest));
  }
  const std::string decimal = CommaToPoint(std::string(text));
  if (grouped->mark == "," && decimal_comma) return decimal;
  return Invalid(Quoted(text), " could be ", grouped->whole, " or ", decimal,
                 "; write ", grouped->whole, " for the one, or ", text,
                 "0 for the other");
}

absl::StatusOr<double> ParseLocalNumber(std::string_view text,
                                        bool decimal_comma) {
  const bool ordinary = std::ranges::all_of(text, [&](char c) {
    return absl::ascii_isdigit(c) || c == '-' || c == 'e' ||
           (c == '.' && !decimal_comma);
  });
  if (ordinary) return ParseNumber(text);
  PUSHSUM_ASSIGN_OR_RETURN(const std::string plain,
                           WithDecimalPoint(text, decimal_comma));
  const absl::StatusOr<double> number = ParseNumber(plain);
  // A failure should quote what the user typed.
  return number.ok() ? number : ParseNumber(text);
}

bool IsLocalNumber(std::string_view text) {
  return ParseLocalNumber(text, false).ok() ||
         ParseLocalNumber(text, true).ok();
}

}  // namespace pushsum::config
