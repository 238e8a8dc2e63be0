#include "config/text/values.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/limits.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

struct DurationUnit {
  std::string_view name;
  int64_t microseconds;
};
constexpr DurationUnit kDurationUnits[] = {
    {"h", 3'600'000'000}, {"m", 60'000'000}, {"s", 1'000'000},
    {"ms", 1'000},        {"us", 1},         {"min", 60'000'000},
    {"\u00b5s", 1}};

bool IsHostName(std::string_view host) {
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const std::string_view marks = bracketed ? ":.%-_" : ".-_";
  return !host.empty() && host.size() <= 253 &&
         std::ranges::all_of(host, [&](char c) {
           return absl::ascii_isalnum(c) || marks.find(c) != marks.npos;
         });
}

struct Arrow {
  size_t start = std::string_view::npos;
  size_t size = 0;
  bool forward = false;
  bool backward = false;
};

Arrow FirstArrow(std::string_view text) {
  for (size_t dash = text.find('-'); dash != text.npos;
       dash = text.find('-', dash + 1)) {
    const bool backward = dash > 0 && text[dash - 1] == '<';
    const bool forward = text.substr(dash).starts_with("->");
    if (forward || backward) {
      return {dash - backward, size_t{1} + forward + backward, forward,
              backward};
    }
  }
  return {};
}

}  // namespace

absl::StatusOr<double> ParseNumber(std::string_view text) {
  std::string_view digits = Trim(text);
  double sign = 1;
  constexpr std::string_view kTypesetMinus = "\u2212";
  if (digits.starts_with(kTypesetMinus)) {
    digits.remove_prefix(kTypesetMinus.size());
    sign = -1;
  } else if (digits.starts_with('-') || digits.starts_with('+')) {
    sign = digits[0] == '-' ? -1 : 1;
    digits.remove_prefix(1);
  }
  double value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (stop == end && error == std::errc::result_out_of_range) {
    return Invalid(Quoted(text), " is beyond the range of a double");
  }
  if (stop == end && error == std::errc() && std::isfinite(value) &&
      digits[0] != '-') {
    return sign * value;
  }
  return Invalid(Quoted(text), " is not a finite number; write it like ",
                 text.find(',') == text.npos
                     ? "21.5 or 1e-3"
                     : "1234.5, with a decimal point and no comma");
}

std::string FormatNumber(double value) {
  std::array<char, 32> text;
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

absl::StatusOr<uint64_t> ParseCount(std::string_view text) {
  const std::string_view digits = Trim(text);
  uint64_t count = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, count);
  if (stop == end && error == std::errc()) return count;
  if (stop == end && !digits.empty()) {
    return Invalid(Quoted(text), " is too large");
  }
  return Invalid(Quoted(text), " is not a whole number; write digits alone");
}

absl::StatusOr<double> ParseProbability(std::string_view text) {
  std::string number(Trim(text));
  if (number.ends_with('%')) {
    number = Trim(number.substr(0, number.size() - 1));
    // Dividing by 100 would round twice, and 2.9% would not be 0.029.
    number += "e-2";
  }
  const absl::StatusOr<double> share = ParseNumber(number);
  if (share.ok() && *share >= 0 && *share <= 1) return *share;
  return Invalid(Quoted(text), " is not a probability; write 0 to 1 (0.3), ",
                 "or 0% to 100% (30%)");
}

absl::StatusOr<Duration> ParseDuration(std::string_view text) {
  const std::string_view whole = Trim(text);
  const size_t split = whole.find_last_of("0123456789.") + 1;
  const absl::StatusOr<double> amount = ParseNumber(whole.substr(0, split));
  for (const DurationUnit& unit : kDurationUnits) {
    if (!amount.ok() || Trim(whole.substr(split)) != unit.name) continue;
    const double microseconds = *amount * unit.microseconds;
    // The upper bound leaves room to add it to a clock in nanoseconds.
    if (microseconds > 1e15 || (microseconds != 0 && microseconds < 0.5)) {
      return Invalid(Quoted(text),
                     " is out of range; write 0s, or from 1us to 250000h");
    }
    return Duration(std::llround(microseconds));
  }
  return Invalid(Quoted(text), " is not a duration; write a number and a ",
                 "unit (us, ms, s, m or h), like 20ms");
}

std::string FormatDuration(Duration duration) {
  if (duration == Duration(0)) return "0s";
  const auto* unit =
      std::ranges::find_if(kDurationUnits, [&](const DurationUnit& u) {
        return duration.count() % u.microseconds == 0;
      });
  return Concat(duration.count() / unit->microseconds, unit->name);
}

absl::StatusOr<HostPort> ParseHostPort(std::string_view text) {
  const size_t colon = text.rfind(':');
  if (colon == text.npos || !IsHostName(text.substr(0, colon))) {
    return Invalid(Quoted(text), " is not HOST:PORT; write it like ",
                   "south.lan:7400, 127.0.0.1:7400 or [::1]:7400");
  }
  const std::string_view digits = text.substr(colon + 1);
  const absl::StatusOr<uint64_t> port = ParseCount(digits);
  if (!port.ok() || *port > 65535 || digits != Trim(digits)) {
    return Invalid(Quoted(text), " has no valid port; write one up to 65535");
  }
  return HostPort{std::string(text.substr(0, colon)), static_cast<int>(*port)};
}

absl::Status CheckId(std::string_view id) {
  if (id.empty()) return Invalid("an id is empty; give every agent a name");
  if (id.size() > kMaxNameBytes) {
    return Invalid(Quoted(id), " is longer than the limit of ", kMaxNameBytes,
                   " bytes; shorten it");
  }
  if (id != Trim(id)) {
    return Invalid(Quoted(id), " starts or ends with a space; remove it");
  }
  if (FirstArrow(id).size > 0) {
    return Invalid(Quoted(id), " holds an arrow, which only a link may; ",
                   "rename it");
  }
  for (std::string_view rest = id; !rest.empty();) {
    const Character next = FirstCharacter(rest);
    if (!next.valid || IsControl(next.code)) {
      return Invalid(Quoted(id), " holds a control character; remove it");
    }
    rest.remove_prefix(next.bytes);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<NamedLink>> ParseLinks(std::string_view text) {
  const Arrow arrow = FirstArrow(text);
  const std::string left(Trim(text.substr(0, arrow.start)));
  const std::string right(
      arrow.size == 0 ? "" : Trim(text.substr(arrow.start + arrow.size)));
  const bool long_arrow =
      text.find("<-->") != text.npos || text.find(" -->") != text.npos;
  if (left.empty() || right.empty() || long_arrow) {
    return Invalid(Quoted(text), " is not a link; write `a -> b`, or ",
                   "`a <-> b` for both ways");
  }
  // Read as a chain, `a -> b b -> a` would invent an agent.
  if (FirstArrow(right).size > 0) {
    return Invalid(Quoted(text), " has more than one arrow; write each link ",
                   "as an item of its own, like [a -> b, b -> c]");
  }
  std::vector<NamedLink> links;
  if (arrow.forward) links.push_back({left, right});
  if (arrow.backward) links.push_back({right, left});
  return links;
}

}  // namespace pushsum::config
