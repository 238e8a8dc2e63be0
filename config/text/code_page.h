// Code pages, which are the encodings that text files had before Unicode.

#ifndef PUSHSUM_CONFIG_TEXT_CODE_PAGE_H_
#define PUSHSUM_CONFIG_TEXT_CODE_PAGE_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace pushsum::config {

// Converts from any encoding that iconv knows. `path` is for errors.
absl::StatusOr<std::string> ConvertToUtf8(std::string_view bytes,
                                          const std::string& encoding,
                                          std::string_view path);

// The code page of text that is not UTF-8, under the name that iconv knows it
// by. It is an error if the text gives too little to go by.
absl::StatusOr<std::string> DetectCodePage(std::string_view bytes,
                                           std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_CODE_PAGE_H_
