#include "net/tls/identity.h"

#include <openssl/sha.h>

#include <array>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace pushsum::net {
namespace {

const char* RoleName(Identity::Role role) {
  constexpr const char* kNames[] = {"agent", "proxy", "coordinator",
                                    "operator"};
  return kNames[static_cast<int>(role)];
}

// The id itself where it is a plain DNS label, and otherwise a hash that no
// plain id can equal.
std::string DnsLabel(const std::string& id) {
  if (!id.empty() && id.size() <= 63 && id.front() != '-' && id.back() != '-' &&
      id.find("--") == std::string::npos &&
      id.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") ==
          std::string::npos) {
    return id;
  }
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
  SHA256(reinterpret_cast<const unsigned char*>(id.data()), id.size(),
         hash.data());
  return "x--" + absl::BytesToHexString(
                     {reinterpret_cast<const char*>(hash.data()), 16});
}

}  // namespace

std::optional<Identity> Identity::AgentNamed(
    std::string_view certificate_name) {
  constexpr std::string_view kSuffix = ".agent.pushsum";
  if (!certificate_name.ends_with(kSuffix)) return std::nullopt;
  certificate_name.remove_suffix(kSuffix.size());
  return Identity{Role::kAgent, std::string(certificate_name), true};
}

std::string Identity::CertificateName() const {
  if (is_label) return agent + ".agent.pushsum";
  return absl::StrCat(role == Role::kAgent ? DnsLabel(agent) + "." : "",
                      RoleName(role), ".pushsum");
}

std::string Identity::FileStem() const {
  return role == Role::kAgent ? "agent-" + DnsLabel(agent) : RoleName(role);
}

std::string Identity::Describe() const {
  return role == Role::kAgent && !agent.empty()
             ? "agent " + agent
             : absl::StrCat("the ", RoleName(role));
}

}  // namespace pushsum::net
