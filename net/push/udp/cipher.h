// Encrypts and authenticates the datagrams of one session of one link.

#ifndef PUSHSUM_NET_PUSH_UDP_CIPHER_H_
#define PUSHSUM_NET_PUSH_UDP_CIPHER_H_

#include <openssl/types.h>

#include <memory>
#include <string>

#include "net/push/udp/datagram.h"

namespace pushsum::net {

// ChaCha20-Poly1305, with the datagram's counter as the nonce. HKDF gives each
// direction and each session a key of its own, so a counter may start again.
class Cipher {
 public:
  // `secret` is what the link's two ends share: see net/tls/link_secrets.h.
  Cipher(const std::string& secret, const Envelope& link,
         const Session& session);

  // Encrypts what follows the header, and appends a tag that covers both.
  void Seal(uint64_t counter, size_t header_bytes, std::string& datagram);

  // Fills in the content, unless any bit differs from what was sealed.
  bool Open(const Datagram& datagram, std::string& content);

 private:
  bool Begin(bool sealing, uint64_t counter, std::string_view header);

  std::unique_ptr<EVP_CIPHER_CTX, void (*)(EVP_CIPHER_CTX*)> context_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_CIPHER_H_
