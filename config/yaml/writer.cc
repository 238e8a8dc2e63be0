#include "config/yaml/writer.h"

#include <yaml-cpp/emitter.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/values.h"

namespace pushsum::config {
namespace {

// Whether YAML 1.1 and 1.2 both read this as text without quotes. yaml-cpp's
// emitter would leave `no` and `010` bare.
bool IsPlainWord(const std::string& text) {
  if (text.empty() || text.back() == ' ') return false;
  if (!absl::ascii_isalpha(text[0]) && text[0] != '/') return false;
  const std::string lower = absl::AsciiStrToLower(text);
  for (const char* word :
       {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}) {
    if (lower == word) return false;
  }
  return std::ranges::all_of(text, [](char c) {
    constexpr std::string_view kHarmless = " -_./<>=";
    return absl::ascii_isalnum(c) || kHarmless.find(c) != kHarmless.npos;
  });
}

void EmitText(const std::string& text, YAML::Emitter& out) {
  if (!IsPlainWord(text)) out << YAML::DoubleQuoted;
  out << text;
}

}  // namespace

YamlValue YamlValue::Text(std::string_view text) {
  return YamlValue(Kind::kText, text);
}

YamlValue YamlValue::Number(double finite) {
  // YAML 1.1, and so PyYAML, takes 1e+30 for text and 1.0e+30 for a number.
  std::string text = FormatNumber(finite);
  const size_t exponent = text.find('e');
  if (exponent != text.npos && text.find('.') == text.npos) {
    text.insert(exponent, ".0");
  }
  return YamlValue(Kind::kLiteral, text);
}

YamlValue YamlValue::Count(uint64_t count) {
  return YamlValue(Kind::kLiteral, Concat(count));
}

YamlValue YamlValue::Bool(bool value) {
  return YamlValue(Kind::kLiteral, value ? "true" : "false");
}

YamlValue YamlValue::Numbers(std::span<const double> numbers) {
  YamlValue list = List().OnOneLine();
  for (double number : numbers) list.Add(Number(number));
  return list;
}

YamlValue YamlValue::OnOneLine() && {
  one_line_ = true;
  return std::move(*this);
}

YamlValue& YamlValue::Add(YamlValue item) {
  children_.push_back(std::move(item));
  return *this;
}

YamlValue& YamlValue::Set(std::string_view key, YamlValue value) {
  value.key_ = key;
  return Add(std::move(value));
}

void YamlValue::Emit(YAML::Emitter& out) const {
  if (kind_ == Kind::kText) return EmitText(text_, out);
  if (kind_ == Kind::kLiteral) {
    out << text_;
    return;
  }
  const bool is_map = kind_ == Kind::kMap;
  if (one_line_ || children_.empty()) out << YAML::Flow;
  out << (is_map ? YAML::BeginMap : YAML::BeginSeq);
  for (const YamlValue& child : children_) {
    if (is_map) EmitText(child.key_, out);
    child.Emit(out);
  }
  out << (is_map ? YAML::EndMap : YAML::EndSeq);
}

std::string YamlValue::ToString() const {
  YAML::Emitter out;
  Emit(out);
  return std::string(out.c_str(), out.size()) + "\n";
}

}  // namespace pushsum::config
