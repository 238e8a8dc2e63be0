#include "config/text/names.h"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"

namespace pushsum::config {
namespace {

std::string InNormalForm(std::string_view text, utf8proc_option_t form) {
  if (std::ranges::all_of(text, absl::ascii_isascii)) return std::string(text);
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                   std::ssize(text), &mapped, form);
  if (size < 0) return std::string(text);
  const auto release = [](void* memory) { std::free(memory); };
  const std::unique_ptr<void, decltype(release)> owner(mapped, release);
  return {reinterpret_cast<const char*>(mapped), static_cast<size_t>(size)};
}

}  // namespace

std::string Composed(std::string_view text) {
  // Without STABLE, utf8proc also composes the pairs that NFC leaves apart.
  return InNormalForm(
      text, static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE));
}

std::string Decomposed(std::string_view text) {
  return InNormalForm(text, UTF8PROC_DECOMPOSE);
}

bool SameName(std::string_view one, std::string_view other) {
  return one == other || Composed(one) == Composed(other);
}

}  // namespace pushsum::config
