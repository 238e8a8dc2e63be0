// Making keys and certificates.

#ifndef PUSHSUM_CLI_CERTS_SIGNING_H_
#define PUSHSUM_CLI_CERTS_SIGNING_H_

#include <ctime>

#include "absl/status/statusor.h"
#include "net/tls/certificate.h"

namespace pushsum::cli {

struct Authority {
  net::Certificate certificate;
  net::PrivateKey key;
};

// ECDSA on P-256, which every TLS client speaks.
absl::StatusOr<net::PrivateKey> NewKey();

// A root. Its name comes from its key, so one that is made again for the same
// key vouches for all that the old one signed.
absl::StatusOr<net::Certificate> SignRoot(const net::PrivateKey& key,
                                          std::time_t until);

// Whether SignRoot made it.
bool IsOwnRoot(const net::Certificate& certificate);

// For use as both client and server.
absl::StatusOr<net::Certificate> SignIdentity(const Authority& authority,
                                              const net::Identity& identity,
                                              EVP_PKEY* public_key,
                                              std::time_t until);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CERTS_SIGNING_H_
