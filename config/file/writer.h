// From a cluster back to a cluster file.

#ifndef PUSHSUM_CONFIG_FILE_WRITER_H_
#define PUSHSUM_CONFIG_FILE_WRITER_H_

#include <string>

#include "config/cluster.h"

namespace pushsum::config {

// A file that ParseCluster reads back as an equal cluster, provided that it is
// within kMaxClusterFileBytes. It needs no topology file and no input table;
// the paths of input files and data are written as they stand.
std::string WriteCluster(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_WRITER_H_
