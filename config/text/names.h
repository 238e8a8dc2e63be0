// Compares names as a reader sees them. Unicode can spell "é" as one character
// (composed, or NFC) or as "e" and an accent (decomposed, or NFD), and programs
// differ in which they write.
//
// An agent's id keeps the spelling that defined it, because messages and
// certificates hold its bytes. Only the look-ups ignore the spelling.

#ifndef PUSHSUM_CONFIG_TEXT_NAMES_H_
#define PUSHSUM_CONFIG_TEXT_NAMES_H_

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>

namespace pushsum::config {

// Text that is not valid UTF-8 is returned as it is.
std::string Composed(std::string_view text);
std::string Decomposed(std::string_view text);

// Whether two names differ at most in how their accents are spelled.
bool SameName(std::string_view one, std::string_view other);

// Like std::ranges::find. An item with exactly this spelling is preferred to
// one that only has the same name.
template <typename Items, typename NameOf = std::identity>
auto FindByName(Items& items, std::string_view name, NameOf name_of = {}) {
  const auto exact = std::ranges::find(items, name, name_of);
  if (exact != std::ranges::end(items)) return exact;
  const std::string wanted = Composed(name);
  return std::ranges::find_if(
      items, [&](std::string_view own) { return Composed(own) == wanted; },
      name_of);
}

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_NAMES_H_
