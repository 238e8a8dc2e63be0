// Whether a cluster's containers fit in the kernel's neighbour table.
//
// Linux keeps the hardware address of every peer in one table, which all
// containers of a machine share. Two containers that talk take an entry each.
// Once the table is full, packets to any further peer are dropped.

#ifndef PUSHSUM_CLI_COMPOSE_NEIGHBOUR_TABLE_H_
#define PUSHSUM_CLI_COMPOSE_NEIGHBOUR_TABLE_H_

#include <string>

#include "config/cluster.h"

namespace pushsum::cli {

// A warning with its remedy if this machine's table is too small for the
// cluster under Compose, or else nothing.
std::string NeighbourTableWarning(const config::Cluster& cluster);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMPOSE_NEIGHBOUR_TABLE_H_
