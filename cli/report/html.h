// Users' text within a page.

#ifndef PUSHSUM_CLI_REPORT_HTML_H_
#define PUSHSUM_CLI_REPORT_HTML_H_

#include <string>

#include "absl/strings/str_replace.h"

namespace pushsum::cli {

// Safe between tags, and within an attribute's double quotes.
inline std::string AsHtmlText(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_REPORT_HTML_H_
