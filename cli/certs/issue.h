// Fills a folder with what a cluster needs for mutual TLS.

#ifndef PUSHSUM_CLI_CERTS_ISSUE_H_
#define PUSHSUM_CLI_CERTS_ISSUE_H_

#include <cstdint>
#include <ctime>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "net/tls/identity.h"

namespace pushsum::cli {

struct IssueOptions {
  // How long new certificates last, unless their CA ends sooner.
  uint64_t days = 365;
  // Signs the certificates that exist again, for the same keys.
  bool renew = false;
};

struct Issued {
  enum class Action : uint8_t { kKept, kCreated, kRenewed };

  std::string owner;  // "agent north", "the CA".
  std::string stem;   // Its files are STEM.crt and STEM.key.
  std::string name;   // The DNS name in it; empty for the CA.
  Action action = Action::kKept;
  std::time_t until = 0;
};

// Adds to `dir` whatever it lacks of a CA (ca.crt, ca.key) and an identity for
// the operator, the coordinator, the proxy and each agent, and lists them in
// that order. A CA that is there signs, whoever made it. Keys get mode 0600 and
// are never overwritten. If a file that is there is unusable, that is an error
// and nothing is written.
absl::StatusOr<std::vector<Issued>> IssueCertificates(
    const config::Cluster& cluster, const std::string& dir,
    const IssueOptions& options = {});

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CERTS_ISSUE_H_
