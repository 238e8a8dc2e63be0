// A secret for each pair of neighbours, which both work out from their
// certificates. No message passes, so it serves a link that is one-way.

#ifndef PUSHSUM_NET_TLS_LINK_SECRETS_H_
#define PUSHSUM_NET_TLS_LINK_SECRETS_H_

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "net/tls/certificate_folder.h"

namespace pushsum::net {

// The file that holds every agent's certificate.
inline constexpr char kAgentsFile[] = "agents.crt";

// By the neighbour's id.
using LinkSecrets = std::map<std::string, std::string>;

// Elliptic-curve Diffie-Hellman between the own key and each neighbour's. Their
// certificates are in `dir`, as agent-ID.crt or else within kAgentsFile, and
// are checked as TLS would check them.
absl::StatusOr<LinkSecrets> AgreeOnSecrets(
    const Credentials& own, const std::string& dir,
    const std::set<std::string>& neighbours);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_LINK_SECRETS_H_
