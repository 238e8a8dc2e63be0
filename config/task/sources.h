// The files from which an agent takes its readings, and the tasks that may
// start without any.

#ifndef PUSHSUM_CONFIG_TASK_SOURCES_H_
#define PUSHSUM_CONFIG_TASK_SOURCES_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/table/named_input.h"
#include "core/summary/readings.h"
#include "core/task.h"

namespace pushsum::config {

// A file that an agent of a summary follows. Each field has at most one source:
// its own file, or else the agent's `input-file`, or else its `input`.
struct ReadingsFile {
  // Gives a value, which may be kNoReading, for each of `fields`. Takes decoded
  // text, and names the file in its errors.
  absl::StatusOr<std::vector<FieldValue>> Parse(std::span<const Field> all,
                                                std::string_view text) const;

  bool operator==(const ReadingsFile&) const = default;

  std::string path;
  std::vector<size_t> fields;
  // Set for a file that holds a single field's number.
  std::optional<double> scale;
};

std::vector<ReadingsFile> ReadingsFilesOf(const TaskConfig& task,
                                          const AgentConfig& agent);

// The values of the fields whose source is no file.
std::vector<FieldValue> FixedReadingsOf(const TaskConfig& task,
                                        const AgentConfig& agent);

// An agent's readings as they are now, all read at Instant(0). A file that is
// absent gives none, and one that is bad is an error.
absl::StatusOr<Readings> ReadingsOf(const TaskConfig& task,
                                    const AgentConfig& agent);

// A sensor's file may appear later, so this is no error.
bool IsAbsentFile(const std::string& path);
std::vector<std::string> AbsentFilesOf(const AgentConfig& agent);

// Whether an agent of an average starts without an input.
bool StartsWithoutInput(const AgentConfig& agent);

// The tasks of all agents, or of `only` one.
absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeSummaries(
    const Cluster& cluster, std::optional<uint32_t> only);
absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeAverages(
    const Cluster& cluster, std::optional<uint32_t> only, double tolerance);

// "summary of a and b", and a digest of what all members must agree on.
std::string DescribeSummary(std::span<const Field> fields);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_SOURCES_H_
