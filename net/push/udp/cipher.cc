#include "net/push/udp/cipher.h"

#include <openssl/evp.h>
#include <openssl/kdf.h>

#include <cstdlib>

#include "runtime/log.h"

namespace pushsum::net {
namespace {

constexpr int kTagBytes = 16;

unsigned char* Unsigned(char* bytes) {
  return reinterpret_cast<unsigned char*>(bytes);
}
const unsigned char* Unsigned(const char* bytes) {
  return reinterpret_cast<const unsigned char*>(bytes);
}

// No input can cause this, and carrying on might send something in the clear.
void RequireOfOpenssl(bool done) {
  if (done) return;
  Log(Level::kError, "cipher", "OpenSSL cannot run HKDF or ChaCha20-Poly1305");
  std::abort();
}

}  // namespace

Cipher::Cipher(const std::string& secret, const Envelope& link,
               const Session& session)
    : context_(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free) {
  const std::string salt =
      std::string(session.bytes.data(), session.bytes.size()) +
      link.JoinedNames();
  const std::string_view info = "pushsum datagram 1";
  const std::unique_ptr<EVP_PKEY_CTX, decltype(&EVP_PKEY_CTX_free)> owner(
      EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, nullptr), EVP_PKEY_CTX_free);
  EVP_PKEY_CTX* hkdf = owner.get();
  unsigned char key[32];
  size_t size = sizeof key;
  RequireOfOpenssl(
      EVP_PKEY_derive_init(hkdf) == 1 &&
      EVP_PKEY_CTX_set_hkdf_md(hkdf, EVP_sha256()) == 1 &&
      EVP_PKEY_CTX_set1_hkdf_key(hkdf, Unsigned(secret.data()),
                                 static_cast<int>(secret.size())) == 1 &&
      EVP_PKEY_CTX_set1_hkdf_salt(hkdf, Unsigned(salt.data()),
                                  static_cast<int>(salt.size())) == 1 &&
      EVP_PKEY_CTX_add1_hkdf_info(hkdf, Unsigned(info.data()),
                                  static_cast<int>(info.size())) == 1 &&
      EVP_PKEY_derive(hkdf, key, &size) == 1 &&
      EVP_EncryptInit_ex(context_.get(), EVP_chacha20_poly1305(), nullptr, key,
                         nullptr) == 1);
  OPENSSL_cleanse(key, sizeof key);
}

bool Cipher::Begin(bool sealing, uint64_t counter, std::string_view header) {
  unsigned char nonce[12] = {};
  for (int i = 0; i < 8; ++i)
    nonce[i] = static_cast<uint8_t>(counter >> (8 * i));
  int size = 0;
  return EVP_CipherInit_ex(context_.get(), nullptr, nullptr, nullptr, nonce,
                           sealing ? 1 : 0) == 1 &&
         EVP_CipherUpdate(context_.get(), nullptr, &size,
                          Unsigned(header.data()),
                          static_cast<int>(header.size())) == 1;
}

void Cipher::Seal(uint64_t counter, size_t header_bytes,
                  std::string& datagram) {
  const int length = static_cast<int>(datagram.size() - header_bytes);
  datagram.resize(datagram.size() + kTagBytes);
  unsigned char* content = Unsigned(&datagram[header_bytes]);
  int size = 0;
  RequireOfOpenssl(
      Begin(/*sealing=*/true, counter, {datagram.data(), header_bytes}) &&
      EVP_CipherUpdate(context_.get(), content, &size, content, length) == 1 &&
      EVP_CipherFinal_ex(context_.get(), content + length, &size) == 1 &&
      EVP_CIPHER_CTX_ctrl(context_.get(), EVP_CTRL_AEAD_GET_TAG, kTagBytes,
                          content + length) == 1);
}

bool Cipher::Open(const Datagram& datagram, std::string& content) {
  const int length = static_cast<int>(datagram.content.size()) - kTagBytes;
  if (length < 0) return false;
  content = datagram.content;
  unsigned char* bytes = Unsigned(content.data());
  int size = 0;
  const bool sound =
      Begin(/*sealing=*/false, datagram.counter, datagram.header) &&
      EVP_CipherUpdate(context_.get(), bytes, &size, bytes, length) == 1 &&
      EVP_CIPHER_CTX_ctrl(context_.get(), EVP_CTRL_AEAD_SET_TAG, kTagBytes,
                          bytes + length) == 1 &&
      EVP_CipherFinal_ex(context_.get(), bytes + length, &size) == 1;
  content.resize(sound ? length : 0);
  return sound;
}

}  // namespace pushsum::net
