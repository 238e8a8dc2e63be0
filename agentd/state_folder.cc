#include "agentd/state_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <zlib.h>

#include <cerrno>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "config/text/names.h"
#include "config/text/passing.h"
#include "core/status_macros.h"

namespace pushsum::agentd {
namespace {

constexpr std::string_view kMagic = "PUSHSUM\n";
constexpr uint32_t kStateVersion = 1;
constexpr size_t kWordBytes = 4;

void AppendWord(uint32_t word, std::string& bytes) {
  for (size_t i = 0; i < kWordBytes; ++i)
    bytes += static_cast<char>(word >> 8 * i);
}

uint32_t ReadWord(std::string_view bytes) {
  uint32_t word = 0;
  for (size_t i = 0; i < kWordBytes; ++i) {
    word |= uint32_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
  }
  return word;
}

uint32_t Checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

std::string EncodeState(const v1::StoredState& state) {
  std::string bytes(kMagic);
  AppendWord(kStateVersion, bytes);
  state.AppendToString(&bytes);
  AppendWord(Checksum(bytes), bytes);
  return bytes;
}

absl::StatusOr<v1::StoredState> DecodeState(std::string_view bytes) {
  if (bytes.size() < kMagic.size() + 2 * kWordBytes ||
      !bytes.starts_with(kMagic)) {
    return absl::DataLossError("it is damaged, or not a state file at all");
  }
  const uint32_t checksum = ReadWord(bytes.substr(bytes.size() - kWordBytes));
  bytes.remove_suffix(kWordBytes);
  if (checksum != Checksum(bytes)) {
    return absl::DataLossError("it is damaged: its checksum does not match");
  }
  bytes.remove_prefix(kMagic.size());
  if (const uint32_t version = ReadWord(bytes); version != kStateVersion) {
    return absl::DataLossError(absl::StrCat("it has format version ", version,
                                            ", from a newer pushsum"));
  }
  bytes.remove_prefix(kWordBytes);
  v1::StoredState state;
  if (!state.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return absl::DataLossError("it is damaged: its contents do not parse");
  }
  return state;
}

absl::StatusOr<StateFolder> StateFolder::Open(const std::string& path) {
  const std::error_code error = MakeFolders(path);
  // Locking the folder itself needs no room on the disk.
  Descriptor lock(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!error && lock.valid() && flock(lock.get(), LOCK_EX | LOCK_NB) == 0) {
    return StateFolder(path + "/state", std::move(lock));
  }
  const std::string cause =
      error                  ? error.message()
      : errno == EWOULDBLOCK ? "another pushsum-agentd is using it; stop that "
                               "one, or give each agent a folder of its own"
                             : LastError();
  return config::Passing(absl::InvalidArgumentError(
      absl::StrCat("cannot use the state folder ", path, ": ", cause)));
}

absl::StatusOr<v1::StoredState> StateFolder::Load(
    const std::string& cluster, const std::string& agent) const {
  if (access(file_.c_str(), F_OK) != 0 && errno == ENOENT) {
    v1::StoredState fresh;
    fresh.set_cluster(cluster);
    fresh.set_agent(agent);
    return fresh;
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(file_));
  absl::StatusOr<v1::StoredState> state = DecodeState(bytes);
  if (state.ok() && config::SameName(state->cluster(), cluster) &&
      config::SameName(state->agent(), agent)) {
    return state;
  }
  const std::string cause =
      !state.ok()
          ? std::string(state.status().message())
          : absl::StrCat("it belongs to agent '", state->agent(),
                         "' of cluster '", state->cluster(), "', and this is '",
                         agent, "' of '", cluster, "'");
  return absl::InvalidArgumentError(absl::StrCat(
      file_, ": ", cause,
      "; it is untouched. Give another --state-dir, or move the file away to "
      "start from the configured input"));
}

absl::Status StateFolder::Save(const v1::StoredState& state) const {
  return WriteAtomically(file_, EncodeState(state), 0600);
}

}  // namespace pushsum::agentd
