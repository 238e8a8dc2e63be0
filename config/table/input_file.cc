#include "config/table/input_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "config/text/errors.h"
#include "config/text/limits.h"
#include "config/text/local_number.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Reads numbers line by line. With one row there are no neighbours to show what
// a comma means, so this is stricter than a table.
class InputFileReader {
 public:
  InputFileReader(std::string_view text, std::string_view path)
      : place_{path}, bracketed_(Trim(text).starts_with('[')) {}

  absl::Status ReadLine(std::string_view line) {
    ++place_.line;
    line = Trim(line.substr(0, line.find('#')));
    if (bracketed_ && line.starts_with('[')) line.remove_prefix(1);
    if (bracketed_ && line.ends_with(']')) {
      line.remove_suffix(1);
      closed_ = true;
    }
    line = Trim(line);
    PUSHSUM_ASSIGN_OR_RETURN(const char separator, SeparatorOf(line));
    while (!line.empty()) {
      const size_t end = std::min(line.find(separator), line.size());
      PUSHSUM_RETURN_IF_ERROR(ReadCell(Trim(line.substr(0, end))));
      line.remove_prefix(std::min(end + 1, line.size()));
      if (separator == ' ') line = Trim(line);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<double>> Finish() && {
    place_.line = 0;
    if (bracketed_ && !closed_) return place_.Error("the closing ] is missing");
    if (numbers_.empty()) {
      return place_.Error("the file has no number; write one per coordinate");
    }
    return std::move(numbers_);
  }

 private:
  absl::StatusOr<char> SeparatorOf(std::string_view line) const {
    for (char separator : {';', '\t'}) {
      if (line.find(separator) != line.npos) return separator;
    }
    if (line.find(',') == line.npos) return ' ';
    if (!bracketed_ && line.size() < 64 && !line.ends_with(',') &&
        IsLocalNumber(line) && std::ranges::count(line, ',') == 1) {
      return place_.Error(Quoted(line), " could be one number or two; use a ",
                          "decimal point, or put a space after the comma");
    }
    return ',';
  }

  absl::Status ReadCell(std::string_view cell) {
    if (numbers_.size() == kMaxDimension) {
      return place_.Error("there are more numbers than the limit of ",
                          kMaxDimension);
    }
    if (cell.empty()) return place_.Error("a value is empty; fill it in");
    const bool decimal_comma = cell.find(',') != cell.npos;
    PUSHSUM_ASSIGN_OR_RETURN(
        numbers_.emplace_back(),
        place_.Locate(decimal_comma
                          ? ParseLocalNumber(cell, /*decimal_comma=*/false)
                          : ParseNumber(cell)));
    return absl::OkStatus();
  }

  Place place_;
  bool bracketed_;
  bool closed_ = false;
  std::vector<double> numbers_;
};

// Whether the line is "0,1,2", or ",0,1" with a gap above the row numbers.
bool CountsColumns(std::string_view line, char separator) {
  if (line.find(separator) == line.npos) return false;
  if (line.starts_with(separator) && separator != ' ') line.remove_prefix(1);
  size_t column = 0;
  for (const absl::string_view cell : absl::StrSplit(ToAbsl(line), separator)) {
    if (cell != Concat(column++)) return false;
  }
  return true;
}

// Whether the lines start with 0, 1, 2, and so on.
bool CountsRows(std::string_view text, char separator) {
  size_t row = 0;
  for (const absl::string_view line :
       absl::StrSplit(ToAbsl(text), '\n', absl::SkipEmpty())) {
    if (!absl::StartsWith(line, Concat(row++) + separator)) return false;
  }
  return row > 1;
}

// pandas numbers a table's columns and rows, which would pass for coordinates.
absl::Status RefuseNumberedTable(std::string_view text, std::string_view path) {
  const size_t end = text.find('\n');
  if (end == text.npos) return absl::OkStatus();
  const std::string_view first = text.substr(0, end);
  const std::string_view second =
      text.substr(end + 1, text.find('\n', end + 1) - end - 1);
  for (const char separator : {',', ';', '\t', ' '}) {
    const bool header = CountsColumns(first, separator) &&
                        std::ranges::count(first, separator) ==
                            std::ranges::count(second, separator);
    if (!header && !CountsRows(text, separator)) continue;
    return Place{path, 1}.Error(
        header ? "this row numbers the columns"
               : "the first column numbers the rows",
        ", as pandas does; save with `header=False, index=False`, or write the "
        "first 0 as 0.0 if it is data");
  }
  return absl::OkStatus();
}

}  // namespace

std::optional<std::string> DoubtAboutInputFile(std::string_view text,
                                               std::string_view path) {
  if (!text.starts_with("0\n") || Trim(text) == "0") return std::nullopt;
  return Concat(path, ":1: this 0 is read as a number, but it could be the ",
                "header that pandas writes; save with `header=False`, or ",
                "write it as 0.0 if it is data");
}

absl::StatusOr<std::vector<double>> ParseInputFile(std::string_view text,
                                                   std::string_view path) {
  PUSHSUM_RETURN_IF_ERROR(RefuseNumberedTable(text, path));
  InputFileReader reader(text, path);
  while (!text.empty()) {
    const size_t end = std::min(text.find('\n'), text.size());
    PUSHSUM_RETURN_IF_ERROR(reader.ReadLine(text.substr(0, end)));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return std::move(reader).Finish();
}

absl::StatusOr<std::string> ReadSensorBytes(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string bytes,
                           ReadBytes(path, kMaxInputFileBytes));
  const size_t zero = bytes.find('\0');
  if (zero != bytes.npos && bytes.find_first_not_of('\0', zero) == bytes.npos)
    bytes.resize(zero);
  return bytes;
}

absl::StatusOr<std::string> ReadSensorText(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string bytes, ReadSensorBytes(path));
  return DecodeText(std::move(bytes), path);
}

absl::StatusOr<std::vector<double>> ReadInputFile(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text, ReadSensorText(path));
  return ParseInputFile(text, path);
}

}  // namespace pushsum::config
