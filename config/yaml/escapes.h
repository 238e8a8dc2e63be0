// The escapes that yaml-cpp gets wrong between double quotes. It turns `\_` and
// `\N`, which PyYAML writes, into bytes that are not UTF-8. It refuses a pair
// such as `\ud83c\udf31`, which is how JSON writes an emoji.
//
// Elsewhere a backslash is plain text, and only the parser knows where the
// quotes are. So a document with such escapes is parsed twice: masked to find
// its quoted scalars, and then with those respelled.

#ifndef PUSHSUM_CONFIG_YAML_ESCAPES_H_
#define PUSHSUM_CONFIG_YAML_ESCAPES_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace pushsum::config {

// A copy of the same length that yaml-cpp accepts, or nothing if the source has
// none of these escapes.
std::optional<std::string> MaskEscapes(std::string_view source);

struct SourceRange {
  size_t start = 0;
  size_t size = 0;
};

// Rewrites those escapes within the ranges, which are in order, as others of
// the same meaning. Every line keeps its number.
std::string RespellEscapes(std::string_view source,
                           std::span<const SourceRange> double_quoted);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_YAML_ESCAPES_H_
