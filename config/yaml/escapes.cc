#include "config/yaml/escapes.h"

#include <charconv>
#include <cstdint>

#include "absl/strings/str_format.h"

namespace pushsum::config {
namespace {

constexpr size_t kUnitEscapeBytes = 6;
constexpr uint32_t kHighSurrogates = 0xd800;
constexpr uint32_t kLowSurrogates = 0xdc00;

// The 10 bits of a `\uXXXX` at the start, if it is in that block of surrogates.
std::optional<uint32_t> SurrogateAt(std::string_view text, uint32_t block) {
  if (text.size() < kUnitEscapeBytes || !text.starts_with("\\u")) return {};
  uint32_t unit = 0;
  std::from_chars(text.data() + 2, text.data() + kUnitEscapeBytes, unit, 16);
  if ((unit & ~0x3ffU) != block) return {};
  return unit & 0x3ff;
}

struct Respelling {
  size_t replaced = 0;  // Zero for an escape that yaml-cpp reads correctly.
  std::string text;
};

Respelling RespellingOf(std::string_view escape) {
  if (escape.starts_with("\\_")) return {2, "\\xa0"};
  if (escape.starts_with("\\N")) return {2, "\\x85"};
  const auto high = SurrogateAt(escape, kHighSurrogates);
  if (!high) return {};
  const auto low = SurrogateAt(escape.substr(kUnitEscapeBytes), kLowSurrogates);
  if (!low) return {};
  return {2 * kUnitEscapeBytes,
          absl::StrFormat("\\U%08x", 0x10000 + (*high << 10 | *low))};
}

}  // namespace

std::optional<std::string> MaskEscapes(std::string_view source) {
  std::optional<std::string> masked;
  for (size_t at = source.find('\\'); at != source.npos;
       at = source.find('\\', at + 1)) {
    const size_t replaced = RespellingOf(source.substr(at)).replaced;
    if (replaced == 0) continue;
    if (!masked) masked.emplace(source);
    // \udXXX becomes \ueXXX, a character for private use.
    for (size_t unit = 0; unit + 2 < replaced; unit += kUnitEscapeBytes) {
      (*masked)[at + unit + 2] = 'e';
    }
  }
  return masked;
}

std::string RespellEscapes(std::string_view source,
                           std::span<const SourceRange> double_quoted) {
  std::string result;
  size_t copied = 0;
  for (const SourceRange& range : double_quoted) {
    const std::string_view upto = source.substr(0, range.start + range.size);
    for (size_t at = upto.find('\\', range.start); at != upto.npos;
         at = upto.find('\\', at + 2)) {
      const Respelling respelling = RespellingOf(upto.substr(at));
      if (respelling.replaced == 0 || at < copied) continue;
      result.append(source.substr(copied, at - copied)).append(respelling.text);
      copied = at + respelling.replaced;
    }
  }
  return result.append(source.substr(copied));
}

}  // namespace pushsum::config
