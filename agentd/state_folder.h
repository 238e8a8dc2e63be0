// The folder in which an agent keeps what must survive a restart.

#ifndef PUSHSUM_AGENTD_STATE_FOLDER_H_
#define PUSHSUM_AGENTD_STATE_FOLDER_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "pushsum/v1/state.pb.h"
#include "runtime/files.h"

namespace pushsum::agentd {

// The bytes of a state file, as docs/state-folder.md lays them out.
std::string EncodeState(const v1::StoredState& state);
absl::StatusOr<v1::StoredState> DecodeState(std::string_view bytes);

class StateFolder {
 public:
  // Creates the folder if need be, and locks it for as long as this lives.
  static absl::StatusOr<StateFolder> Open(const std::string& path);

  // What this agent stored, or a state with just its names if there is none.
  // A damaged file and another agent's are errors, and are left as they are.
  absl::StatusOr<v1::StoredState> Load(const std::string& cluster,
                                       const std::string& agent) const;

  // On disk when it returns. On failure the earlier state stands.
  absl::Status Save(const v1::StoredState& state) const;

 private:
  StateFolder(std::string file, Descriptor lock)
      : file_(std::move(file)), lock_(std::move(lock)) {}

  std::string file_;
  Descriptor lock_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_STATE_FOLDER_H_
