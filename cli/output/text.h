// Tables, numbers and CSV cells for the commands' output.

#ifndef PUSHSUM_CLI_OUTPUT_TEXT_H_
#define PUSHSUM_CLI_OUTPUT_TEXT_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pushsum::cli {

// Aligned columns, each line indented by two spaces. Cells may hold colour.
std::string FormatTable(const std::vector<std::vector<std::string>>& rows);

// The columns that text takes on a terminal, not counting colour.
size_t DisplayWidth(std::string_view text);

// "1.5" or "[1, 2, ... 98 more]". `digits` 0 is full precision. `dimension` is
// the length before any cut, if that is more than there are numbers.
std::string FormatVector(std::span<const double> numbers, int digits,
                         size_t most, size_t dimension = 0);

// A user's text as a CSV cell that no spreadsheet takes for a formula.
std::string CsvText(std::string_view text);

// "1 agent", "2 agents".
std::string Counted(size_t count, std::string_view noun);

// To standard output.
void Print(std::string_view text);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_TEXT_H_
