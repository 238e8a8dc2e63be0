// Tells a table's header from a title above it and from data.

#ifndef PUSHSUM_CONFIG_TABLE_HEADER_H_
#define PUSHSUM_CONFIG_TABLE_HEADER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "config/table/cells.h"
#include "config/table/table.h"

namespace pushsum::config {

// Whether a cell could name a column. A number could not, nor a damaged or
// missing one such as "21.5x" or "n/a": those must be reported, not skipped.
bool IsHeading(std::string_view cell);

// The header's row, if any. No row that could be data lies above it.
std::optional<size_t> FindHeaderRow(const Cells& cells,
                                    const TableOptions& options);

// The next four are for a table whose rows start with an id, and in which no
// header was found. pandas heads columns that have no names "0,1,2", which is
// also how agent 0's row may read. `example` is a header that would do.

// Whether the first row is such a one.
bool FirstRowNumbersColumns(const Table& table);

// Whether it is like "station,0,1", and spelled unlike the rows under it.
bool FirstRowNamesIndex(const Table& table);

// Refuses a first row of "0,1,2" if none of the other ids is a whole number.
absl::Status CheckFirstRowHasId(const Table& table, std::string_view example);

// The error about the first row, where it cannot be data. Where it can, this is
// the warning that it was read as data.
absl::Status FirstRowMayBeHeader(const Table& table, std::string_view example);

enum class FirstRow : uint8_t { kData, kHeader, kEither };

// A second look at a table in which FindHeaderRow found no header. Columns may
// be named by numbers, as pandas names them "0,1,2". Where the caller
// `takes_text`, a header of words can also pass for data.
FirstRow JudgeFirstRow(const Table& table, bool takes_text);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_HEADER_H_
