#include "config/yaml/yaml.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "config/text/limits.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Between braces, a slip of punctuation turns a value into a key.
std::string UnknownKeyRemedy(const Yaml& entry,
                             const std::vector<std::string>& known) {
  if (entry.is_null() && !entry.key().empty() &&
      absl::ascii_isdigit(entry.key()[0])) {
    return "; write decimals with a point, and several numbers as [1, 2]";
  }
  if (entry.key().find(':') != std::string::npos) {
    return "; put a space after the colon";
  }
  return SuggestOneOf(entry.key(), known);
}

}  // namespace

std::span<const Yaml> Yaml::children() const {
  if (!children_) return {};
  return *children_;
}

const Yaml* Yaml::Find(std::string_view key) const {
  if (!is_map()) return nullptr;
  const auto found = std::ranges::find(*children_, key, &Yaml::key_);
  return found == children_->end() ? nullptr : &*found;
}

absl::StatusOr<const Yaml*> Yaml::Require(std::string_view key) const {
  if (const Yaml* value = Find(key)) return value;
  return Error("`", key, "` is missing",
               key_.empty() ? "" : " under " + Quoted(key_), "; add it");
}

absl::Status Yaml::WrongKind(std::string_view wanted) const {
  const std::string subject = key_.empty() ? "the file" : Quoted(key_);
  if (is_null()) return Error(subject, " is empty; give it ", wanted);
  const std::string found =
      is_scalar() ? Quoted(text_) : (is_list() ? "a list" : "a map");
  return Error(subject, " takes ", wanted, ", not ", found);
}

absl::Status Yaml::CheckKeys(const std::vector<std::string>& known,
                             std::string_view free_prefix) const {
  if (!is_map() && !is_null()) {
    return WrongKind(Concat("`key: value` pairs (", Alternatives(known), ")"));
  }
  for (const Yaml& entry : children()) {
    if (std::ranges::count(known, entry.key_) > 0) continue;
    if (!free_prefix.empty() && entry.key_.starts_with(free_prefix)) continue;
    return entry.Error("unknown key ", Quoted(entry.key_),
                       key_.empty() ? "" : " under " + Quoted(key_),
                       UnknownKeyRemedy(entry, known));
  }
  return absl::OkStatus();
}

template <typename T>
absl::StatusOr<T> Yaml::Convert(absl::StatusOr<T> (*parse)(std::string_view),
                                std::string_view wanted) const {
  if (!is_scalar()) return WrongKind(wanted);
  absl::StatusOr<T> value = parse(text_);
  if (!value.ok()) return Error(key_, ": ", value.status().message());
  return value;
}

absl::StatusOr<std::string> Yaml::Text() const {
  if (!is_scalar() && text_.empty()) return WrongKind("a single value");
  return text_;
}

absl::StatusOr<double> Yaml::Number() const {
  return Convert(ParseNumber, "a number");
}

absl::StatusOr<std::vector<double>> Yaml::Numbers() const {
  if (!is_scalar() && !is_list()) {
    return WrongKind("a number or a list of numbers");
  }
  const auto items = is_list() ? children() : std::span(this, 1);
  if (items.empty() || items.size() > kMaxDimension) {
    return Error(Quoted(key_), " has ", items.size(), " numbers; give it 1 to ",
                 kMaxDimension);
  }
  const auto has_point = [](const Yaml& item) {
    return item.text_.find('.') != item.text_.npos;
  };
  if (std::ranges::count(items, Comma::kTight, &Yaml::comma_) > 0 &&
      std::ranges::count(items, Comma::kSpaced, &Yaml::comma_) > 0 &&
      std::ranges::none_of(items, has_point)) {
    return Error("some commas in ", Quoted(key_), " may lie inside numbers; ",
                 "use decimal points, and put a space after every comma");
  }
  std::vector<double> numbers(items.size());
  for (size_t i = 0; i < items.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(numbers[i], items[i].Number());
  }
  return numbers;
}

absl::StatusOr<uint64_t> Yaml::Count(uint64_t least, uint64_t most) const {
  PUSHSUM_ASSIGN_OR_RETURN(const uint64_t count,
                           Convert(ParseCount, "a whole number"));
  if (count < least) {
    return Error(key_, " is ", count, "; write at least ", least);
  }
  if (count > most) return Error(key_, " is ", count, "; the limit is ", most);
  return count;
}

absl::StatusOr<bool> Yaml::Bool() const {
  const std::string word = absl::AsciiStrToLower(text_);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return WrongKind("true or false");
}

absl::StatusOr<Duration> Yaml::Time() const {
  return Convert(ParseDuration, "a duration such as 20ms");
}

absl::StatusOr<std::string> Yaml::Path() const {
  if (!is_scalar() || text_.empty() || text_.find('\0') != text_.npos) {
    return WrongKind("a file name");
  }
  std::error_code error;
  const std::filesystem::path whole = std::filesystem::absolute(
      std::filesystem::path(*path_).parent_path() / text_, error);
  if (error)
    return Error("cannot locate ", Quoted(text_), ": ", error.message());
  // Behind a symbolic link, ".." is not the folder that the text suggests.
  const bool climbs = std::ranges::count(whole, "..") > 0;
  return (climbs ? whole : whole.lexically_normal()).string();
}

absl::StatusOr<size_t> Yaml::Choice(
    const std::vector<std::string>& words) const {
  if (!is_scalar()) return WrongKind(Alternatives(words));
  const auto found = std::ranges::find(words, text_);
  if (found != words.end()) return found - words.begin();
  return Error("unknown ", key_, " ", Quoted(text_),
               SuggestOneOf(text_, words));
}

}  // namespace pushsum::config
