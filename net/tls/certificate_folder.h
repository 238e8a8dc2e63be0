// One program's files in the folder that --tls names.

#ifndef PUSHSUM_NET_TLS_CERTIFICATE_FOLDER_H_
#define PUSHSUM_NET_TLS_CERTIFICATE_FOLDER_H_

#include <ctime>
#include <string>

#include "absl/status/statusor.h"
#include "net/tls/certificate.h"

namespace pushsum::net {

struct Credentials {
  // A sentence if the certificate has expired or soon will.
  std::string NearEnd(std::time_t now) const;

  Identity owner = Identity::Operator();
  Certificates authorities;
  Certificates chain;
  PrivateKey key;
};

// Reads ca.crt, STEM.crt and STEM.key, and checks them as a peer would.
absl::StatusOr<Credentials> ReadCredentials(const std::string& dir,
                                            const Identity& owner);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_CERTIFICATE_FOLDER_H_
