// A summary's fields, for people.

#ifndef PUSHSUM_CLI_OUTPUT_FIELDS_H_
#define PUSHSUM_CLI_OUTPUT_FIELDS_H_

#include <string>

#include "net/status/fields.h"

namespace pushsum::cli {

// A row for each field, and a column for each statistic.
std::string FieldTable(const net::FieldSummaries& fields);

// One line, such as "temperature 20.25 (19 to 21.5, 2 readings)".
std::string FieldLine(const net::FieldSummaries& fields);

// The fields that this agent has a reading of, or how many if that is long.
std::string DescribeReadings(const v1::AgentStatus& agent);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_FIELDS_H_
