#include "cli/certs/signing.h"

#include <openssl/bn.h>
#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/x509v3.h>

#include <array>
#include <initializer_list>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace pushsum::cli {
namespace {

// Other machines' clocks may be behind, even by a time zone.
constexpr std::time_t kBackdateSeconds = 24 * 3600;

using Extensions = std::initializer_list<std::pair<int, std::string>>;

absl::Status OpensslFailure(const char* what) {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return absl::InternalError(absl::StrCat("OpenSSL cannot ", what, ": ",
                                          reason ? reason : "no reason given"));
}

std::string RootName(const X509* certificate) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
  X509_pubkey_digest(certificate, EVP_sha256(), hash.data(), nullptr);
  return "pushsum CA " + absl::BytesToHexString(
                             {reinterpret_cast<const char*>(hash.data()), 6});
}

// Null on failure.
net::Certificate DraftCertificate(EVP_PKEY* public_key, std::time_t until) {
  const net::Certificate draft(X509_new(), X509_free);
  const std::unique_ptr<BIGNUM, decltype(&BN_free)> serial(BN_new(), BN_free);
  X509* x = draft.get();
  const bool made =
      x && serial && X509_set_version(x, X509_VERSION_3) &&
      BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) &&
      BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(x)) &&
      X509_gmtime_adj(X509_getm_notBefore(x), -kBackdateSeconds) &&
      ASN1_TIME_set(X509_getm_notAfter(x), until) &&
      X509_set_pubkey(x, public_key);
  return made ? draft : nullptr;
}

bool NameAndSign(X509* draft, std::string name, const Authority& authority,
                 Extensions extensions) {
  name.resize(std::min<size_t>(name.size(), ub_common_name));
  X509* issuer = authority.certificate.get();
  if (!X509_NAME_add_entry_by_NID(
          X509_get_subject_name(draft), NID_commonName, MBSTRING_ASC,
          reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1, 0) ||
      !X509_set_issuer_name(draft, X509_get_subject_name(issuer))) {
    return false;
  }
  X509V3_CTX context{};
  X509V3_set_ctx(&context, issuer, draft, nullptr, nullptr, 0);
  for (const auto& [nid, value] : extensions) {
    const std::unique_ptr<X509_EXTENSION, decltype(&X509_EXTENSION_free)> made(
        X509V3_EXT_conf_nid(nullptr, &context, nid, value.c_str()),
        X509_EXTENSION_free);
    if (!made || !X509_add_ext(draft, made.get(), -1)) return false;
  }
  // With no digest named, each kind of key takes its usual one.
  return X509_sign(draft, authority.key.get(), nullptr) > 0;
}

}  // namespace

absl::StatusOr<net::PrivateKey> NewKey() {
  net::PrivateKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"),
                      EVP_PKEY_free);
  if (!key) return OpensslFailure("make a key");
  return key;
}

absl::StatusOr<net::Certificate> SignRoot(const net::PrivateKey& key,
                                          std::time_t until) {
  net::Certificate root = DraftCertificate(key.get(), until);
  if (root &&
      NameAndSign(root.get(), RootName(root.get()), {root, key},
                  {{NID_basic_constraints, "critical,CA:TRUE,pathlen:0"},
                   {NID_key_usage, "critical,keyCertSign,cRLSign"},
                   {NID_subject_key_identifier, "hash"}})) {
    return root;
  }
  return OpensslFailure("sign the CA's certificate");
}

bool IsOwnRoot(const net::Certificate& certificate) {
  std::array<char, ub_common_name + 1> name{};
  X509_NAME_get_text_by_NID(X509_get_issuer_name(certificate.get()),
                            NID_commonName, name.data(), name.size());
  return name.data() == RootName(certificate.get());
}

absl::StatusOr<net::Certificate> SignIdentity(const Authority& authority,
                                              const net::Identity& identity,
                                              EVP_PKEY* public_key,
                                              std::time_t until) {
  // Datagrams are sealed with keys that neighbours agree on.
  const char* usage = EVP_PKEY_is_a(public_key, "EC") == 1
                          ? "critical,digitalSignature,keyAgreement"
                          : "critical,digitalSignature";
  net::Certificate leaf = DraftCertificate(public_key, until);
  if (leaf &&
      NameAndSign(leaf.get(), identity.FileStem(), authority,
                  {{NID_basic_constraints, "critical,CA:FALSE"},
                   {NID_key_usage, usage},
                   {NID_ext_key_usage, "serverAuth,clientAuth"},
                   {NID_subject_alt_name, "DNS:" + identity.CertificateName()},
                   {NID_subject_key_identifier, "hash"},
                   {NID_authority_key_identifier, "keyid,issuer"}})) {
    return leaf;
  }
  return OpensslFailure("sign a certificate");
}

}  // namespace pushsum::cli
