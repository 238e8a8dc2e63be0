#include "config/text/text.h"

#include <sys/stat.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "config/text/errors.h"
#include "config/text/passing.h"
#include "core/status_macros.h"

namespace pushsum::config {

absl::StatusOr<std::string> ReadBytes(const std::string& path,
                                      size_t max_bytes) {
  const Place place{path};
  const auto unreadable = [&] {
    return Passing(place.Error("cannot read the file: ",
                               std::generic_category().message(errno)));
  };
  const auto too_large = [&] {
    return place.Error("the file is larger than the limit of ",
                       max_bytes / kMebibyte, " MiB");
  };
  const auto close = [](FILE* file) { std::fclose(file); };
  const std::unique_ptr<FILE, decltype(close)> file(
      std::fopen(path.c_str(), "rbe"), close);
  struct stat facts {};
  if (!file || fstat(fileno(file.get()), &facts) != 0) return unreadable();
  if (S_ISDIR(facts.st_mode)) {
    return place.Error("this is a directory; name a file in it");
  }
  if (std::cmp_greater(facts.st_size, max_bytes)) return too_large();

  // A pipe has no size, so the limit is also checked along the way.
  std::string bytes;
  bytes.reserve(facts.st_size);
  std::array<char, 1 << 16> block;
  while (size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + got > max_bytes) return too_large();
    bytes.append(block.data(), got);
  }
  if (std::ferror(file.get())) return unreadable();
  return bytes;
}

absl::StatusOr<std::string> ReadText(const std::string& path,
                                     size_t max_bytes) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, max_bytes));
  return DecodeText(std::move(bytes), path);
}

std::string_view Trim(std::string_view text) {
  static constexpr std::string_view kBlanks[] = {
      " ", "\t", "\n", "\r", "\u00a0", "\u200b", "\u202f", "\u3000", "\ufeff"};
  const auto visible = [](char c) { return c > ' ' && c < '\x7f'; };
  while (!text.empty() && !(visible(text.front()) && visible(text.back()))) {
    const size_t before = text.size();
    for (std::string_view blank : kBlanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

size_t LineAt(std::string_view text, size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

Character FirstCharacter(std::string_view nonempty) {
  const auto lead = static_cast<unsigned char>(nonempty[0]);
  if (lead < 0x80) return {lead, 1, true};
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t bytes = utf8proc_iterate(
      reinterpret_cast<const utf8proc_uint8_t*>(nonempty.data()),
      std::ssize(nonempty), &code);
  if (bytes <= 0) return {lead, 1, false};
  return {static_cast<char32_t>(code), static_cast<size_t>(bytes), true};
}

bool IsControl(char32_t code) {
  const bool noncharacter =
      (code & 0xfffe) == 0xfffe || (code >= 0xfdd0 && code <= 0xfdef);
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x2028 ||
         code == 0x2029 || noncharacter;
}

}  // namespace pushsum::config
