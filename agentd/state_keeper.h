// What an agent carries from one life to the next, across reloads and, with a
// state folder, across restarts.

#ifndef PUSHSUM_AGENTD_STATE_KEEPER_H_
#define PUSHSUM_AGENTD_STATE_KEEPER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agentd/setup.h"
#include "agentd/state_folder.h"

namespace pushsum::agentd {

// Whether a change must be saved before it takes effect.
enum class Saving : uint8_t {
  kRequired,  // It is on disk before it takes effect, or else it fails.
  kWanted,    // If the write fails, RememberProgress tries again.
  kNeedless,
};

// Not thread-safe.
class StateKeeper {
 public:
  // With an empty `state_dir`, nothing outlasts the process.
  static absl::StatusOr<StateKeeper> Open(const std::string& state_dir,
                                          const Setup& setup);

  // Gives a setup its incarnation, the latest input and the saved progress.
  absl::Status BeginLife(Setup& setup);

  // `configured` is true for an input from the input file, false for one that
  // an operator set. Only the second kind fails if it cannot be saved.
  absl::Status RememberInput(std::span<const double> input, bool configured);

  absl::Status RememberReadings(const Sensors& sensors, Saving saving);

  absl::Status RememberProgress(const std::vector<double>& progress);

  std::span<const double> configured_input() const;
  bool on_disk() const { return folder_.has_value(); }

 private:
  absl::Status Commit(v1::StoredState next, Saving saving = Saving::kRequired);

  std::optional<StateFolder> folder_;
  v1::StoredState state_;
  bool unsaved_ = false;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_STATE_KEEPER_H_
