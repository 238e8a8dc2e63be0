#include "cli/output/text.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdio>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "config/text/values.h"

namespace pushsum::cli {

size_t DisplayWidth(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) {
    const config::Character next = config::FirstCharacter(text);
    if (next.code == 0x1b) {
      text.remove_prefix(std::min(text.find('m'), text.size() - 1) + 1);
      continue;
    }
    width += utf8proc_charwidth(static_cast<int32_t>(next.code));
    text.remove_prefix(next.bytes);
  }
  return width;
}

std::string FormatTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], DisplayWidth(row[i]));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      if (widths[i] == 0) continue;
      line +=
          "  " + row[i] + std::string(widths[i] - DisplayWidth(row[i]), ' ');
    }
    table += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return table;
}

std::string FormatVector(std::span<const double> numbers, int digits,
                         size_t most, size_t dimension) {
  dimension = std::max(dimension, numbers.size());
  const size_t shown = std::min(most, numbers.size());
  std::string text;
  for (size_t i = 0; i < shown; ++i) {
    text += i == 0 ? "" : ", ";
    text += digits == 0 ? config::FormatNumber(numbers[i])
                        : absl::StrFormat("%.*g", digits, numbers[i]);
  }
  if (dimension == 1) return text;
  if (shown < dimension)
    text += config::Concat(", ... ", dimension - shown, " more");
  return "[" + text + "]";
}

std::string CsvText(std::string_view text) {
  std::string cell(text);
  if (cell.find_first_of("=+-@\t\r") == 0 && !config::ParseNumber(text).ok()) {
    cell.insert(0, "'");
  }
  if (cell.find_first_of("\",;\t\r\n") == std::string::npos) return cell;
  return "\"" + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + "\"";
}

std::string Counted(size_t count, std::string_view noun) {
  return config::Concat(count, " ", noun, count == 1 ? "" : "s");
}

void Print(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
}

}  // namespace pushsum::cli
