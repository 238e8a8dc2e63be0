// The readings of a summary's agent, and all the ways in which they come.

#ifndef PUSHSUM_AGENTD_INPUT_SENSORS_H_
#define PUSHSUM_AGENTD_INPUT_SENSORS_H_

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "agentd/input/file_watch.h"
#include "config/task/sources.h"
#include "core/summary/readings.h"
#include "pushsum/v1/control.pb.h"
#include "pushsum/v1/state.pb.h"

namespace pushsum::agentd {

// It does no I/O on the files. Copy it to try a change that may be undone.
class Sensors {
 public:
  Sensors(const config::TaskConfig& task, const config::AgentConfig& agent);

  // Begins a life with what the last one stored, and then with what the cluster
  // file and the first reading of each file say. Returns each file's trouble.
  std::vector<absl::Status> Begin(const v1::StoredState& stored,
                                  std::span<const FileReading> first,
                                  Instant now);
  void Store(v1::StoredState& state) const;

  // After a reload, takes the readings that the new cluster file gives.
  // `reloaded` was made from that file.
  void Reload(const Sensors& reloaded, Instant now);

  // A bad file changes nothing.
  absl::Status HearFile(size_t file, const FileReading& reading);

  // Whether the input names only fields that exist.
  absl::Status Check(const v1::Input& input) const;
  // The input must have passed Check. Returns the readings that were refused.
  std::vector<v1::RefusedReading> Set(const v1::Input& input, Instant now);

  std::span<const config::ReadingsFile> files() const { return files_; }
  const Readings& readings() const { return readings_; }

 private:
  absl::StatusOr<std::vector<config::FieldValue>> Match(
      const v1::Input& input) const;

  bool relay_;
  std::vector<config::FieldValue> fixed_;
  std::vector<config::ReadingsFile> files_;
  Readings readings_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_INPUT_SENSORS_H_
