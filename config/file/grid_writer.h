// From a power grid to a cluster file that dispatches it.

#ifndef PUSHSUM_CONFIG_FILE_GRID_WRITER_H_
#define PUSHSUM_CONFIG_FILE_GRID_WRITER_H_

#include <string>

#include "config/matpower/grid.h"

namespace pushsum::config {

// Two lines that say what the grid holds, and what a dispatch of it ignores.
std::string DescribePowerGrid(const PowerGrid& grid);

// An agent for each bus, and two-way links along the lines.
std::string WritePowerGrid(const PowerGrid& grid);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_GRID_WRITER_H_
