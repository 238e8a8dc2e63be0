// Errors about users' files, which read "FILE:LINE: cause; remedy".

#ifndef PUSHSUM_CONFIG_TEXT_ERRORS_H_
#define PUSHSUM_CONFIG_TEXT_ERRORS_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace pushsum::config {

// Debian's Abseil has a string_view of its own.
inline absl::string_view ToAbsl(std::string_view text) {
  return {text.data(), text.size()};
}

// absl::StrCat that also takes std::string_view.
template <typename... Parts>
std::string Concat(const Parts&... parts) {
  const auto adapt = []<typename Part>(const Part& part) -> decltype(auto) {
    if constexpr (std::is_same_v<Part, std::string_view>) {
      return ToAbsl(part);
    } else {
      return part;
    }
  };
  return absl::StrCat(adapt(parts)...);
}

template <typename... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(Concat(parts...));
}

// A line of a file, counted from 1. Line 0 is the file as a whole.
struct Place {
  std::string_view file;
  size_t line = 0;

  template <typename... Parts>
  absl::Status Error(const Parts&... parts) const {
    return Locate(Invalid(parts...));
  }

  // Puts the place before an error's message; success passes through.
  absl::Status Locate(const absl::Status& status) const;

  template <typename T>
  absl::StatusOr<T> Locate(absl::StatusOr<T> result) const {
    if (result.ok()) return result;
    return Locate(result.status());
  }
};

// A user's text in single quotes, safe for a terminal and cut short if long.
std::string Quoted(std::string_view text);

// "a, b or c".
std::string Alternatives(const std::vector<std::string>& words);

// "; did you mean 'x'?" for the nearest candidate, or "" if none is near.
std::string DidYouMean(std::string_view word,
                       const std::vector<std::string>& candidates);

// The remedy for a word that is none of `words`: the nearest, or else them all.
std::string SuggestOneOf(std::string_view word,
                         const std::vector<std::string>& words);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_ERRORS_H_
