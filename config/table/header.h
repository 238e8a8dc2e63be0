// Tells a table's header from a title above it and from data.

#ifndef PUSHSUM_CONFIG_TABLE_HEADER_H_
#define PUSHSUM_CONFIG_TABLE_HEADER_H_

#include <cstddef>
#include <optional>
#include <string_view>

#include "config/table/cells.h"
#include "config/table/table.h"

namespace pushsum::config {

// Whether a cell could name a column. A number could not, nor a damaged or
// missing one such as "21.5x" or "n/a": those must be reported, not skipped.
bool IsHeading(std::string_view cell);

// The header's row, if any. No row that could be data lies above it.
std::optional<size_t> FindHeaderRow(const Cells& cells,
                                    const TableOptions& options);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_HEADER_H_
