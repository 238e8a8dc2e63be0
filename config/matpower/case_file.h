// The tables of a MATPOWER case, which is a MATLAB file that describes a grid.

#ifndef PUSHSUM_CONFIG_MATPOWER_CASE_FILE_H_
#define PUSHSUM_CONFIG_MATPOWER_CASE_FILE_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/text/errors.h"

namespace pushsum::config {

// Cells stay text until they are asked for, since a column that nobody reads
// may hold an expression.
struct CaseRow {
  // Columns count from 1, as in MATPOWER's manual. `Inf` is infinite.
  absl::StatusOr<double> Number(size_t column) const;

  Place place;
  std::vector<std::string> cells;
};

struct CaseFile {
  std::vector<CaseRow> bus;
  std::vector<CaseRow> gen;
  std::vector<CaseRow> gencost;
  std::vector<CaseRow> branch;
  std::vector<CaseRow> dcline;
};

// Takes decoded text. Nothing is run, so a file whose code changes one of these
// tables is refused. `path` must outlive the result.
absl::StatusOr<CaseFile> ParseCaseFile(std::string_view text,
                                       std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_MATPOWER_CASE_FILE_H_
