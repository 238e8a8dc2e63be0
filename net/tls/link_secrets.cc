#include "net/tls/link_secrets.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include <filesystem>

#include "config/text/errors.h"
#include "core/status_macros.h"

namespace pushsum::net {
namespace {

absl::Status CheckMayAgree(const Certificate& certificate,
                           const Identity& owner, const std::string& path) {
  if (EVP_PKEY_is_a(X509_get0_pubkey(certificate.get()), "EC") != 1) {
    return config::Place{path}.Error(
        "`transport: udp` needs an elliptic-curve key, such as P-256, and ",
        owner.Describe(), " has another kind");
  }
  if ((X509_get_key_usage(certificate.get()) & KU_KEY_AGREEMENT) == 0) {
    return config::Place{path}.Error(
        "`transport: udp` needs keyAgreement in the keyUsage of the "
        "certificate of ",
        owner.Describe(), "; `pushsum certs --renew` adds it");
  }
  return absl::OkStatus();
}

// The owner's certificate, and then any that may be its intermediates.
Certificates ChainWithin(const Certificates& all, const Identity& owner) {
  const std::string name = owner.CertificateName();
  Certificates chain(1);
  for (const Certificate& one : all) {
    if (X509_check_ca(one.get()) != 0) chain.push_back(one);
    if (X509_check_host(
            one.get(), name.data(), name.size(),
            X509_CHECK_FLAG_NO_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT,
            nullptr) == 1) {
      chain[0] = one;
    }
  }
  return chain;
}

// Empty if the two keys are on different curves.
std::string DiffieHellman(const PrivateKey& own, const Certificate& other) {
  const std::unique_ptr<EVP_PKEY_CTX, decltype(&EVP_PKEY_CTX_free)> context(
      EVP_PKEY_CTX_new(own.get(), nullptr), EVP_PKEY_CTX_free);
  unsigned char secret[128];
  size_t size = sizeof secret;
  const bool agreed = EVP_PKEY_derive_init(context.get()) == 1 &&
                      EVP_PKEY_derive_set_peer(
                          context.get(), X509_get0_pubkey(other.get())) == 1 &&
                      EVP_PKEY_derive(context.get(), secret, &size) == 1;
  ERR_clear_error();
  return agreed ? std::string(secret, secret + size) : "";
}

}  // namespace

absl::StatusOr<LinkSecrets> AgreeOnSecrets(
    const Credentials& own, const std::string& dir,
    const std::set<std::string>& neighbours) {
  const std::filesystem::path folder = dir;
  PUSHSUM_RETURN_IF_ERROR(CheckMayAgree(
      own.chain[0], own.owner, folder / (own.owner.FileStem() + ".crt")));
  const std::string agents_path = folder / kAgentsFile;
  Certificates agents;
  LinkSecrets secrets;
  for (const std::string& id : neighbours) {
    const Identity owner = Identity::Agent(id);
    std::string path = folder / (owner.FileStem() + ".crt");
    Certificates chain;
    if (access(path.c_str(), F_OK) == 0) {
      PUSHSUM_ASSIGN_OR_RETURN(chain, ReadCertificates(path));
    } else {
      path = agents_path;
      if (agents.empty())
        agents = ReadCertificates(path).value_or(Certificates());
      chain = ChainWithin(agents, owner);
    }
    if (!chain[0]) {
      return config::Invalid(
          "`transport: udp` needs the certificate of each neighbour, and that "
          "of ",
          owner.Describe(), " is not in ", path,
          "; run `pushsum certs` again and copy its ", kAgentsFile, " there");
    }
    const std::string flaw = FindFlaw(chain, own.authorities, owner,
                                      Side::kClient, std::time(nullptr));
    if (!flaw.empty()) {
      return PassingIfEarly(
          chain[0], config::Place{path}.Error("the certificate of ",
                                              owner.Describe(), " ", flaw));
    }
    PUSHSUM_RETURN_IF_ERROR(CheckMayAgree(chain[0], owner, path));
    secrets[id] = DiffieHellman(own.key, chain[0]);
    if (secrets[id].empty()) {
      return config::Place{path}.Error(
          "the key of ", owner.Describe(), " is on another curve than that of ",
          own.owner.Describe(), "; `transport: udp` needs the same for all");
    }
  }
  return secrets;
}

}  // namespace pushsum::net
