#include "net/tls/certificate_folder.h"

#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "config/text/errors.h"
#include "config/text/passing.h"
#include "core/status_macros.h"

namespace pushsum::net {

std::string Credentials::NearEnd(std::time_t now) const {
  const std::string end = FindNearEnd(chain, authorities, now);
  if (end.empty()) return "";
  return absl::StrCat("the certificate of ", owner.Describe(), " ", end);
}

absl::StatusOr<Credentials> ReadCredentials(const std::string& dir,
                                            const Identity& owner) {
  const std::filesystem::path folder = dir;
  const std::string ca_path = folder / "ca.crt";
  const std::string path = folder / (owner.FileStem() + ".crt");
  const std::string key_path = folder / (owner.FileStem() + ".key");
  for (const std::string& needed : {ca_path, path, key_path}) {
    if (access(needed.c_str(), F_OK) != 0 && errno == ENOENT) {
      return config::Passing(
          config::Invalid(owner.Describe(), " needs ", needed,
                          ", which is missing; `pushsum certs FILE -o DIR` "
                          "adds what a folder lacks"));
    }
  }

  Credentials own;
  own.owner = owner;
  PUSHSUM_ASSIGN_OR_RETURN(own.authorities, ReadCertificates(ca_path));
  PUSHSUM_ASSIGN_OR_RETURN(own.chain, ReadCertificates(path));
  PUSHSUM_ASSIGN_OR_RETURN(own.key, ReadPrivateKey(key_path));
  for (const Side side : {Side::kClient, Side::kServer}) {
    // Only in `pushsum up` does the operator serve.
    if (side == Side::kServer && owner.role == Identity::Role::kOperator) break;
    const std::string flaw =
        FindFlaw(own.chain, own.authorities, owner, side, std::time(nullptr));
    if (!flaw.empty()) {
      return PassingIfEarly(
          own.chain[0], config::Place{path}.Error("the certificate ", flaw));
    }
  }
  if (!KeyMatches(own.chain[0], own.key)) {
    return config::Place{key_path}.Error(
        "the key does not match the certificate ", path,
        "; copy the two together");
  }
  return own;
}

}  // namespace pushsum::net
