// X.509 certificates and their keys, as far as reading and judging them goes.

#ifndef PUSHSUM_NET_TLS_CERTIFICATE_H_
#define PUSHSUM_NET_TLS_CERTIFICATE_H_

#include <openssl/types.h>

#include <cstdint>
#include <ctime>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "net/tls/identity.h"

namespace pushsum::net {

using Certificate = std::shared_ptr<X509>;
using PrivateKey = std::shared_ptr<EVP_PKEY>;

// As in a PEM file. A chain has its owner's first, then any intermediates.
using Certificates = std::vector<Certificate>;

// Never empty. Errors name the file.
absl::StatusOr<Certificates> ReadCertificates(const std::string& path);
absl::StatusOr<PrivateKey> ReadPrivateKey(const std::string& path);

std::string ToPem(const Certificates& certificates);
std::string ToPem(const PrivateKey& key);

bool KeyMatches(const Certificate& certificate, const PrivateKey& key);

// The first agent that the certificate names, whether or not it is sound.
std::optional<Identity> AgentOf(const Certificate& certificate);

std::time_t ValidUntil(const Certificate& certificate);

// "2031-01-31 12:00:00 UTC".
std::string FormatDate(std::time_t time);

// Which end of a connection shows the certificate.
enum class Side : uint8_t { kClient, kServer };

// Why TLS would refuse the chain as that of `owner` at this time, as words that
// follow "the certificate", such as "expired on ...". Empty if it is sound.
std::string FindFlaw(const Certificates& chain, const Certificates& authorities,
                     const Identity& owner, Side side, std::time_t now);

// Words that follow "the certificate" once it, or a CA above it, is in its last
// 30 days and the last quarter of its life. Empty before then.
std::string FindNearEnd(const Certificates& chain,
                        const Certificates& authorities, std::time_t now);

// An error about a certificate that is not valid yet may pass, since a machine
// without a battery boots with its clock in the past. This marks it so.
absl::Status PassingIfEarly(const Certificate& certificate, absl::Status error);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_CERTIFICATE_H_
