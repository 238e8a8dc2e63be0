#include "net/tls/certificate.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "config/text/errors.h"
#include "config/text/passing.h"
#include "core/status_macros.h"
#include "runtime/files.h"

namespace pushsum::net {
namespace {

constexpr char kRenewIt[] =
    "; renew it (`pushsum certs --renew`) and reload or restart its program";

constexpr char kUsableKeys[] =
    "; issue it again with a new key: P-256, P-384, P-521, Ed25519, or RSA of "
    "at least 2048 bits";

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;

Bio BioReading(const std::string& bytes) {
  return {BIO_new_mem_buf(bytes.data(), static_cast<int>(bytes.size())),
          BIO_free};
}

template <typename Write>
std::string BioText(const Write& write) {
  const Bio bio(BIO_new(BIO_s_mem()), BIO_free);
  write(bio.get());
  char* text = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(bio.get(), &text));
  return size == 0 ? "" : std::string(text, size);
}

// Without this, OpenSSL would ask at the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/,
                 void* /*data*/) {
  return -1;
}

std::time_t ToUnixTime(const ASN1_TIME* time) {
  std::tm parts{};
  return ASN1_TIME_to_tm(time, &parts) == 1 ? timegm(&parts) : 0;
}

std::string QuotedName(const X509_NAME* name) {
  return config::Quoted(BioText(
      [&](BIO* bio) { X509_NAME_print_ex(bio, name, 0, XN_FLAG_RFC2253); }));
}

std::vector<std::string> DnsNames(const X509* certificate) {
  const std::unique_ptr<GENERAL_NAMES, decltype(&GENERAL_NAMES_free)> all(
      static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(
          certificate, NID_subject_alt_name, nullptr, nullptr)),
      GENERAL_NAMES_free);
  std::vector<std::string> names;
  for (int i = 0; i < sk_GENERAL_NAME_num(all.get()); ++i) {
    const GENERAL_NAME* name = sk_GENERAL_NAME_value(all.get(), i);
    if (name->type != GEN_DNS) continue;
    const ASN1_IA5STRING* text = name->d.dNSName;
    names.push_back(absl::AsciiStrToLower(
        {reinterpret_cast<const char*>(ASN1_STRING_get0_data(text)),
         static_cast<size_t>(ASN1_STRING_length(text))}));
  }
  return names;
}

std::string NameFlaw(const X509* certificate, const Identity& owner) {
  const std::vector<std::string> names = DnsNames(certificate);
  const std::string wanted = owner.CertificateName();
  if (std::ranges::find(names, wanted) != names.end()) return "";
  return absl::StrCat(
      names.empty() ? "has no DNS name"
                    : "is for " + config::Quoted(absl::StrJoin(names, ", ")),
      ", but that of ", owner.Describe(), " needs DNS:", wanted,
      " in its subjectAltName");
}

// Such as "RSA key of 1024 bits" or "EC key on the curve secp256k1".
std::string DescribeKey(const EVP_PKEY* key) {
  if (key == nullptr) return "key of an unknown kind";
  std::array<char, 80> curve{};
  if (EVP_PKEY_is_a(key, "EC") == 1 &&
      EVP_PKEY_get_group_name(key, curve.data(), curve.size(), nullptr) == 1) {
    return absl::StrCat("EC key on the curve ", curve.data());
  }
  const char* kind = EVP_PKEY_get0_type_name(key);
  return absl::StrCat(kind == nullptr ? "unknown" : kind, " key of ",
                      EVP_PKEY_get_bits(key), " bits");
}

// gRPC's handshake can sign with no others.
std::string KeyFlaw(const X509* certificate) {
  const EVP_PKEY* key = X509_get0_pubkey(certificate);
  const std::string described = DescribeKey(key);
  const auto is_a = [&](const char* kind) {
    return key != nullptr && EVP_PKEY_is_a(key, kind) == 1;
  };
  const auto is_on = [&](const char* curve) {
    return described.ends_with(curve);
  };
  if (std::ranges::any_of(std::array{"RSA", "RSA-PSS", "ED25519"}, is_a) ||
      std::ranges::any_of(std::array{"prime256v1", "secp384r1", "secp521r1"},
                          is_on)) {
    return "";
  }
  return absl::StrCat("has an unsupported ", described, kUsableKeys);
}

// How strong this system wants keys and signatures to be.
int SecurityLevel() {
  static const int level = [] {
    const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(
        SSL_CTX_new(TLS_method()), SSL_CTX_free);
    return context ? SSL_CTX_get_security_level(context.get()) : 1;
  }();
  return level;
}

// OpenSSL's verdict on a chain, by the rules of a TLS handshake.
struct Verification {
  Verification(const Certificates& chain, const Certificates& authorities,
               Side side, std::time_t now) {
    for (const Certificate& authority : authorities) {
      X509_STORE_add_cert(trusted.get(), authority.get());
    }
    for (const Certificate& one : chain) sk_X509_push(shown.get(), one.get());
    X509_STORE_CTX_init(context.get(), trusted.get(), chain[0].get(),
                        shown.get());
    X509_STORE_CTX_set_default(
        context.get(), side == Side::kServer ? "ssl_server" : "ssl_client");
    X509_STORE_CTX_set_time(context.get(), 0, now);
    X509_VERIFY_PARAM_set_auth_level(X509_STORE_CTX_get0_param(context.get()),
                                     SecurityLevel());
    sound = X509_verify_cert(context.get()) == 1;
    ERR_clear_error();
  }

  static void FreeStack(STACK_OF(X509) * stack) { sk_X509_free(stack); }

  std::unique_ptr<X509_STORE, decltype(&X509_STORE_free)> trusted{
      X509_STORE_new(), X509_STORE_free};
  std::unique_ptr<STACK_OF(X509), decltype(&FreeStack)> shown{
      sk_X509_new_null(), FreeStack};
  std::unique_ptr<X509_STORE_CTX, decltype(&X509_STORE_CTX_free)> context{
      X509_STORE_CTX_new(), X509_STORE_CTX_free};
  bool sound = false;
};

// Shifts what follows to a CA, if that is where the trouble lies.
std::string Attribution(const X509* culprit, int depth) {
  if (depth == 0) return "";
  return "comes from the CA " + QuotedName(X509_get_subject_name(culprit)) +
         ", which ";
}

std::string ChainFlaw(X509_STORE_CTX* failed, Side side) {
  const X509* culprit = X509_STORE_CTX_get_current_cert(failed);
  const std::string which =
      Attribution(culprit, X509_STORE_CTX_get_error_depth(failed));
  switch (const int error = X509_STORE_CTX_get_error(failed)) {
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return which + "expired on " +
             FormatDate(ToUnixTime(X509_get0_notAfter(culprit))) + kRenewIt;
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return which + "is not valid until " +
             FormatDate(ToUnixTime(X509_get0_notBefore(culprit))) +
             "; check this machine's clock";
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_CERT_SIGNATURE_FAILURE:
      return "comes from another CA, " +
             QuotedName(X509_get_issuer_name(culprit)) +
             ", which is not in ca.crt; every program needs the same root "
             "there, and any intermediates after its own certificate";
    case X509_V_ERR_INVALID_PURPOSE:
      return which + "is not for use by a TLS " +
             (side == Side::kServer ? "server" : "client") +
             "; its extendedKeyUsage needs serverAuth and clientAuth";
    case X509_V_ERR_EE_KEY_TOO_SMALL:
    case X509_V_ERR_CA_KEY_TOO_SMALL:
      return which + "has a weak " + DescribeKey(X509_get0_pubkey(culprit)) +
             kUsableKeys;
    case X509_V_ERR_CA_MD_TOO_WEAK:
      return which + "has a weak signature, " +
             OBJ_nid2ln(X509_get_signature_nid(culprit)) +
             "; have it signed again with SHA-256 or stronger";
    default:
      return which + "is refused: " + X509_verify_cert_error_string(error);
  }
}

}  // namespace

absl::StatusOr<Certificates> ReadCertificates(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(path));
  const Bio bio = BioReading(bytes);
  Certificates certificates;
  ERR_clear_error();
  while (X509* next =
             PEM_read_bio_X509(bio.get(), nullptr, NoPassphrase, nullptr)) {
    certificates.emplace_back(next, X509_free);
  }
  const bool ended =
      ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  if (ended && !certificates.empty()) return certificates;
  return config::Place{path}.Error(
      ended ? "holds no certificate; it must be PEM text, with a BEGIN "
              "CERTIFICATE line"
            : "a certificate in it is damaged or cut short; copy it again");
}

absl::StatusOr<PrivateKey> ReadPrivateKey(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(path));
  PrivateKey key(PEM_read_bio_PrivateKey(BioReading(bytes).get(), nullptr,
                                         NoPassphrase, nullptr),
                 EVP_PKEY_free);
  ERR_clear_error();
  if (key) return key;
  return config::Place{path}.Error(
      bytes.find("ENCRYPTED") != std::string::npos
          ? "the key has a passphrase; `openssl pkey` can take it off"
          : "holds no private key; it must be PEM text, with a BEGIN PRIVATE "
            "KEY line");
}

std::string ToPem(const Certificates& certificates) {
  return BioText([&](BIO* bio) {
    for (const Certificate& one : certificates) {
      PEM_write_bio_X509(bio, one.get());
    }
  });
}

std::string ToPem(const PrivateKey& key) {
  return BioText([&](BIO* bio) {
    PEM_write_bio_PrivateKey(bio, key.get(), nullptr, nullptr, 0, nullptr,
                             nullptr);
  });
}

bool KeyMatches(const Certificate& certificate, const PrivateKey& key) {
  const bool matches =
      X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  return matches;
}

std::optional<Identity> AgentOf(const Certificate& certificate) {
  for (const std::string& name : DnsNames(certificate.get())) {
    if (auto agent = Identity::AgentNamed(name)) return agent;
  }
  return std::nullopt;
}

std::time_t ValidUntil(const Certificate& certificate) {
  return ToUnixTime(X509_get0_notAfter(certificate.get()));
}

std::string FormatDate(std::time_t time) {
  std::tm parts{};
  std::array<char, 40> text{};
  std::strftime(text.data(), text.size(), "%F %T UTC", gmtime_r(&time, &parts));
  return text.data();
}

std::string FindFlaw(const Certificates& chain, const Certificates& authorities,
                     const Identity& owner, Side side, std::time_t now) {
  const Verification verification(chain, authorities, side, now);
  if (!verification.sound) return ChainFlaw(verification.context.get(), side);
  const std::string key = KeyFlaw(chain[0].get());
  return key.empty() ? NameFlaw(chain[0].get(), owner) : key;
}

std::string FindNearEnd(const Certificates& chain,
                        const Certificates& authorities, std::time_t now) {
  constexpr std::time_t kNotice = 30 * 24 * 3600;
  const Verification verification(chain, authorities, Side::kClient, now);
  const auto* path = X509_STORE_CTX_get0_chain(verification.context.get());
  // From the root down, since renewing under a CA that ends does not help.
  for (int depth = sk_X509_num(path) - 1; depth >= 0; --depth) {
    const X509* one = sk_X509_value(path, depth);
    const std::time_t end = ToUnixTime(X509_get0_notAfter(one));
    const std::time_t life = end - ToUnixTime(X509_get0_notBefore(one));
    if (end - now > std::min(kNotice, life / 4)) continue;
    return absl::StrCat(Attribution(one, depth),
                        end > now ? "expires on " : "expired on ",
                        FormatDate(end), kRenewIt);
  }
  return "";
}

absl::Status PassingIfEarly(const Certificate& certificate,
                            absl::Status error) {
  const bool early =
      ToUnixTime(X509_get0_notBefore(certificate.get())) > std::time(nullptr);
  return early ? config::Passing(std::move(error)) : error;
}

}  // namespace pushsum::net
