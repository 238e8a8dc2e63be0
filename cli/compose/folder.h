// The folder that `pushsum compose` fills.

#ifndef PUSHSUM_CLI_COMPOSE_FOLDER_H_
#define PUSHSUM_CLI_COMPOSE_FOLDER_H_

#include <filesystem>

#include "absl/status/status.h"
#include "cli/compose/plan.h"

namespace pushsum::cli {

// "compose.yaml" or "stack.yaml".
const char* ServicesFileName(const ComposeOptions& options);

// Refuses a folder in which WriteFolder would replace something that it did not
// write.
absl::Status CheckFolderIsOurs(const std::filesystem::path& folder,
                               const ComposeOptions& options);

// Writes the services file and files/, and removes from there the inputs, data
// and keys of an earlier plan.
absl::Status WriteFolder(const std::filesystem::path& folder,
                         const ContainerPlan& plan,
                         const ComposeOptions& options);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMPOSE_FOLDER_H_
