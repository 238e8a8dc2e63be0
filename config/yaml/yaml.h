// A YAML document as a plain tree that remembers where each value stood.
// Scalars keep the text that was typed; the reader says what it should be.

#ifndef PUSHSUM_CONFIG_YAML_YAML_H_
#define PUSHSUM_CONFIG_YAML_YAML_H_

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/text/errors.h"
#include "core/time.h"

namespace pushsum::config {

// Every error names the file, the line and the key. Copies share their
// children.
//
//   PUSHSUM_RETURN_IF_ERROR(cost.CheckKeys({"loss", "l2"}));
//   if (const Yaml* l2 = cost.Find("l2")) {
//     PUSHSUM_ASSIGN_OR_RETURN(config.l2, l2->Number());
//     if (config.l2 < 0) return l2->Error("l2 is negative; write 0 or more");
//   }
class Yaml {
 public:
  // Parses one document of decoded text. Aliases and merge keys are resolved;
  // repeated keys, cycles and anything past config/text/limits.h are refused.
  static absl::StatusOr<Yaml> Parse(std::string_view text,
                                    const std::string& path);

  // Nothing was typed, or `null` or `~`.
  bool is_null() const { return kind_ == Kind::kNull; }
  bool is_scalar() const { return kind_ == Kind::kScalar; }
  bool is_list() const { return kind_ == Kind::kList; }
  bool is_map() const { return kind_ == Kind::kMap; }

  // The key that this value, or the list that holds it, stands under.
  const std::string& key() const { return key_; }
  // As typed; empty for a list or a map.
  const std::string& text() const { return text_; }
  // A list's items or a map's values, in the file's order.
  std::span<const Yaml> children() const;

  // A map's value, or null if there is no such key or this is no map.
  const Yaml* Find(std::string_view key) const;
  // The same, where a missing key is an error.
  absl::StatusOr<const Yaml*> Require(std::string_view key) const;

  // Demands a map, or null, that has no keys but these and any that start
  // with a `free_prefix`.
  absl::Status CheckKeys(const std::vector<std::string>& known,
                         std::string_view free_prefix = "") const;

  absl::StatusOr<std::string> Text() const;
  absl::StatusOr<double> Number() const;
  // One number, or a list of at least one.
  absl::StatusOr<std::vector<double>> Numbers() const;
  absl::StatusOr<uint64_t> Count(
      uint64_t least = 0,
      uint64_t most = std::numeric_limits<uint64_t>::max()) const;
  absl::StatusOr<bool> Bool() const;
  absl::StatusOr<Duration> Time() const;
  // An absolute path; a relative one starts at the document's folder.
  absl::StatusOr<std::string> Path() const;
  // The index of the word among `words`.
  absl::StatusOr<size_t> Choice(const std::vector<std::string>& words) const;

  // Valid while any value of the document lives.
  Place place() const { return {*path_, line_}; }

  template <typename... Parts>
  absl::Status Error(const Parts&... parts) const {
    return place().Error(parts...);
  }

 private:
  friend class YamlBuilder;
  enum class Kind : uint8_t { kNull, kScalar, kList, kMap };

  Yaml() = default;

  absl::Status WrongKind(std::string_view wanted) const;

  template <typename T>
  absl::StatusOr<T> Convert(absl::StatusOr<T> (*parse)(std::string_view),
                            std::string_view wanted) const;

  // What stood before a list item: "1,5" or "1, 5".
  enum class Comma : uint8_t { kNone, kTight, kSpaced };

  Kind kind_ = Kind::kNull;
  Comma comma_ = Comma::kNone;
  uint32_t line_ = 1;
  std::string key_;
  std::string text_;
  std::shared_ptr<const std::vector<Yaml>> children_;
  std::shared_ptr<const std::string> path_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_YAML_YAML_H_
