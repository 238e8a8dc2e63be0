#include "config/matpower/case_file.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

constexpr std::pair<const char*, std::vector<CaseRow> CaseFile::*>
    kCaseTables[] = {{"bus", &CaseFile::bus},
                     {"gen", &CaseFile::gen},
                     {"gencost", &CaseFile::gencost},
                     {"branch", &CaseFile::branch},
                     {"dcline", &CaseFile::dcline}};

constexpr const char* kSaveCase =
    "; load the case in MATPOWER and write its plain numbers with `savecase`";

struct CodeLine {
  Place place;
  std::string text;
};

// Without its comment, and with nothing between quotes. An apostrophe right
// after a value opens no quotes, since it transposes that value.
std::string CodeOf(absl::string_view line) {
  std::string code;
  char quote = 0;
  for (const char c : line) {
    if (quote == 0 && (c == '%' || c == '#')) break;
    const bool after_value =
        !code.empty() && (absl::ascii_isalnum(code.back()) ||
                          code.back() == ']' || code.back() == ')');
    if (quote != 0 && c != quote) continue;
    const bool opens = quote == 0 && (c == '"' || (c == '\'' && !after_value));
    quote = opens ? c : '\0';
    code += c;
  }
  return code;
}

// Without comments, and with each line that ends in "..." joined to the next.
std::vector<CodeLine> CodeLinesOf(std::string_view text,
                                  std::string_view path) {
  std::vector<CodeLine> lines;
  size_t number = 0;
  size_t open_blocks = 0;
  bool continued = false;
  for (absl::string_view line : absl::StrSplit(ToAbsl(text), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line == "%{") ++open_blocks;
    if (line == "%}" && open_blocks > 0) --open_blocks;
    if (open_blocks > 0) continue;
    const std::string code = CodeOf(line);
    const size_t dots = code.find("...");
    if (!continued) lines.push_back({{path, number}, ""});
    absl::StrAppend(&lines.back().text, code.substr(0, dots), " ");
    continued = dots != std::string::npos;
  }
  return lines;
}

// Removes a name such as `mpc.bus` from the start, and returns its last part.
absl::string_view TakeVariable(absl::string_view& code) {
  code = absl::StripLeadingAsciiWhitespace(code);
  const absl::string_view name =
      code.substr(0, std::ranges::find_if_not(code, [](char c) {
                       return absl::ascii_isalnum(c) || c == '_' || c == '.';
                     }) - code.begin());
  code = absl::StripLeadingAsciiWhitespace(code.substr(name.size()));
  return name.substr(name.rfind('.') + 1);
}

class CaseParser {
 public:
  absl::Status Read(const CodeLine& line) {
    for (const absl::string_view piece : absl::StrSplit(line.text, ';')) {
      PUSHSUM_RETURN_IF_ERROR(open_ ? ReadRow(piece, line.place)
                                    : ReadStatement(piece, line.place));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<CaseFile> Finish() && {
    if (!open_) return std::move(tables_);
    return opened_at_.Error("this table never ends; close it with `];`");
  }

 private:
  absl::Status ReadStatement(absl::string_view code, Place place) {
    const absl::string_view variable = TakeVariable(code);
    for (const auto& [name, table] : kCaseTables) {
      if (variable != name || !absl::StrContains(code, '=')) continue;
      const bool whole = absl::ConsumePrefix(&code, "=");
      code = absl::StripLeadingAsciiWhitespace(code);
      if (!whole || !absl::ConsumePrefix(&code, "[")) {
        return place.Error("this line computes `", name,
                           "`, and code is not run", kSaveCase);
      }
      open_ = &(tables_.*table);
      open_->clear();
      opened_at_ = place;
      return ReadRow(code, place);
    }
    return absl::OkStatus();
  }

  absl::Status ReadRow(absl::string_view code, Place place) {
    const size_t end = code.find(']');
    CaseRow row = {place,
                   absl::StrSplit(code.substr(0, end), absl::ByAnyChar(" \t,"),
                                  absl::SkipEmpty())};
    if (!row.cells.empty()) {
      if (!open_->empty() && row.cells.size() != open_->front().cells.size()) {
        return place.Error("this row has ", row.cells.size(),
                           " columns, but the table's first has ",
                           open_->front().cells.size(), "; make them equal");
      }
      open_->push_back(std::move(row));
    }
    if (end == absl::string_view::npos) return absl::OkStatus();
    open_ = nullptr;
    if (absl::StripAsciiWhitespace(code.substr(end + 1)).empty()) {
      return absl::OkStatus();
    }
    return place.Error("code follows this table, and is not run", kSaveCase);
  }

  CaseFile tables_;
  std::vector<CaseRow>* open_ = nullptr;  // The table that is being read.
  Place opened_at_;
};

}  // namespace

absl::StatusOr<double> CaseRow::Number(size_t column) const {
  if (column > cells.size()) {
    return place.Error("this row has ", cells.size(), " columns; it needs at ",
                       "least ", column);
  }
  const std::string& cell = cells[column - 1];
  if (absl::EqualsIgnoreCase(cell, "inf")) return HUGE_VAL;
  if (absl::EqualsIgnoreCase(cell, "-inf")) return -HUGE_VAL;
  absl::StatusOr<double> number = ParseNumber(cell);
  if (number.ok()) return number;
  return place.Error("column ", column, " is ", Quoted(cell),
                     "; write a plain number");
}

absl::StatusOr<CaseFile> ParseCaseFile(std::string_view text,
                                       std::string_view path) {
  CaseParser parser;
  for (const CodeLine& line : CodeLinesOf(text, path)) {
    PUSHSUM_RETURN_IF_ERROR(parser.Read(line));
  }
  return std::move(parser).Finish();
}

}  // namespace pushsum::config
