// A cluster's task in words.

#ifndef PUSHSUM_CONFIG_TASK_DESCRIBE_TASK_H_
#define PUSHSUM_CONFIG_TASK_DESCRIBE_TASK_H_

#include <string>

#include "config/cluster.h"

namespace pushsum::config {

// The task in one short line, such as "average, convergent, tolerance 1e-09".
// Agents work together only if their lines are equal.
std::string DescribeTask(const Cluster& cluster);

// Why `algorithm: auto` chose as it did, and which class is positive; empty if
// there was no choice to make.
std::string ExplainMethod(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_DESCRIBE_TASK_H_
