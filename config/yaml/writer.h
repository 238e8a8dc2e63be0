// Writes YAML in which text stays text, for any reader: `no`, `010`, `1.10` and
// `a: b` come back as they went in.

#ifndef PUSHSUM_CONFIG_YAML_WRITER_H_
#define PUSHSUM_CONFIG_YAML_WRITER_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace YAML {
class Emitter;
}  // namespace YAML

namespace pushsum::config {

//   YamlValue agent = YamlValue::Map().OnOneLine();
//   agent.Set("id", YamlValue::Text(id)).Set("weight", YamlValue::Number(2));
//   std::string document = agent.ToString();
class YamlValue {
 public:
  // `text` must be UTF-8.
  static YamlValue Text(std::string_view text);
  static YamlValue Number(double finite);
  static YamlValue Count(uint64_t count);
  static YamlValue Bool(bool value);
  // A list on one line.
  static YamlValue Numbers(std::span<const double> numbers);
  static YamlValue List() { return YamlValue(Kind::kList); }
  static YamlValue Map() { return YamlValue(Kind::kMap); }

  // This list or map, written between brackets.
  YamlValue OnOneLine() &&;

  // Appends to a list.
  YamlValue& Add(YamlValue item);
  // Appends to a map, which must not have the key yet.
  YamlValue& Set(std::string_view key, YamlValue value);

  // The items of a list or the entries of a map.
  size_t size() const { return children_.size(); }

  // A whole document, ending in a newline.
  std::string ToString() const;

 private:
  enum class Kind : uint8_t { kText, kLiteral, kList, kMap };

  explicit YamlValue(Kind kind, std::string_view text = "")
      : kind_(kind), text_(text) {}

  void Emit(YAML::Emitter& out) const;

  Kind kind_;
  bool one_line_ = false;
  std::string key_;
  std::string text_;
  std::vector<YamlValue> children_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_YAML_WRITER_H_
