#include "cli/compose/folder.h"

#include <sys/stat.h>
#include <unistd.h>

#include <set>
#include <vector>

#include "cli/compose/services.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

using Path = std::filesystem::path;

bool IsThere(const Path& path) { return access(path.c_str(), F_OK) == 0; }

bool IsOurServicesFile(const Path& path) {
  return ReadBytes(path).value_or("").starts_with(kServicesMark);
}

absl::Status CannotPrepare(const Path& path, const std::string& cause) {
  return config::Invalid("cannot prepare ", path.string(), ": ", cause);
}

// Modes are set outright, since a strict umask would lock the containers out.
absl::Status MakeFolderWithMode(const Path& path, mode_t mode) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) error = MakeFolders(path);
  if (error) return CannotPrepare(path, error.message());
  if (chmod(path.c_str(), mode) == 0) return absl::OkStatus();
  return CannotPrepare(path, LastError());
}

absl::Status WriteContainerFile(const Path& path, const ContainerFile& file) {
  PUSHSUM_RETURN_IF_ERROR(MakeFolderWithMode(path.parent_path(), 0755));
  const mode_t mode = file.is_key ? 0600 : 0644;
  PUSHSUM_RETURN_IF_ERROR(WriteAtomically(path, file.bytes, mode));
  // Root hands its keys to the image's user. Anyone else becomes that user.
  const bool hand_over = file.is_key && geteuid() == 0;
  if (chmod(path.c_str(), mode) != 0 ||
      (hand_over && chown(path.c_str(), kImageUser, kImageUser) != 0)) {
    return CannotPrepare(path, LastError());
  }
  return absl::OkStatus();
}

std::vector<Path> EntriesOf(const Path& folder) {
  std::error_code ignored;
  return {std::filesystem::directory_iterator(folder, ignored), {}};
}

// Touches only the names that a plan can hold.
absl::Status RemoveLeftovers(const Path& files, const std::set<Path>& wanted) {
  const std::set<Path> names = {"cluster.yaml", "input", "data", "token"};
  for (const Path& folder : EntriesOf(files)) {
    std::error_code ignored;
    if (std::filesystem::is_symlink(folder, ignored)) continue;
    for (const Path& file : EntriesOf(folder)) {
      const bool ours = names.contains(file.filename()) ||
                        file.extension() == ".crt" ||
                        file.extension() == ".key";
      if (ours && !wanted.contains(file) && unlink(file.c_str()) != 0) {
        return CannotPrepare(file, LastError());
      }
    }
    rmdir(folder.c_str());  // Only if it is empty.
  }
  return absl::OkStatus();
}

}  // namespace

const char* ServicesFileName(const ComposeOptions& options) {
  return options.swarm ? "stack.yaml" : "compose.yaml";
}

absl::Status CheckFolderIsOurs(const Path& folder,
                               const ComposeOptions& options) {
  const Path services = folder / ServicesFileName(options);
  if (IsOurServicesFile(services)) return absl::OkStatus();
  if (IsOurServicesFile(folder /
                        (options.swarm ? "compose.yaml" : "stack.yaml"))) {
    return config::Invalid(folder.string(), " was written ",
                           options.swarm ? "without" : "with",
                           " --swarm; choose another folder");
  }
  for (const Path& path : {services, folder / "files"}) {
    if (!IsThere(path)) continue;
    return config::Invalid(path.string(), " is in the way, and is not from ",
                           "`pushsum compose`; choose another folder");
  }
  return absl::OkStatus();
}

absl::Status WriteFolder(const Path& folder, const ContainerPlan& plan,
                         const ComposeOptions& options) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string services,
                           WriteServices(plan, options));
  const std::error_code error = MakeFolders(folder);
  if (error) return CannotPrepare(folder, error.message());
  // First, so that a run that fails later still marks the folder as ours.
  PUSHSUM_RETURN_IF_ERROR(
      WriteAtomically(folder / ServicesFileName(options), services));

  // This keeps the host's other users out. Docker mounts what lies below it.
  const Path files = folder / "files";
  PUSHSUM_RETURN_IF_ERROR(MakeFolderWithMode(files, 0700));
  std::set<Path> written = {files / "shared" / "cluster.yaml"};
  PUSHSUM_RETURN_IF_ERROR(
      WriteContainerFile(*written.begin(), {plan.shared_cluster}));
  for (const Container& container : plan.containers) {
    for (const auto& [name, file] : container.files) {
      const Path& path = *written.insert(files / container.name / name).first;
      PUSHSUM_RETURN_IF_ERROR(WriteContainerFile(path, file));
    }
  }
  return RemoveLeftovers(files, written);
}

}  // namespace pushsum::cli
