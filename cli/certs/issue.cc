#include "cli/certs/issue.h"

#include <fcntl.h>
#include <openssl/x509v3.h>
#include <sys/file.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "cli/certs/signing.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "net/tls/link_secrets.h"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

constexpr std::time_t kSecondsInADay = 24 * 3600;
constexpr uint64_t kRootDays = 3650;
constexpr uint64_t kMostDays = 36'500;

// Works everything out in memory, and writes only once all of it is known.
class Issuer {
 public:
  Issuer(std::filesystem::path dir, const IssueOptions& options)
      : dir_(std::move(dir)), options_(options) {}

  absl::StatusOr<Issued> OpenAuthority() {
    if (Has("ca.crt")) return ReadAuthority();
    if (Has("ca.key")) {
      return config::Invalid(Path("ca.key"), " has no ca.crt beside it; put ",
                             "that back, or choose an empty folder");
    }
    PUSHSUM_ASSIGN_OR_RETURN(signer_.key, AddKey("ca.key"));
    authorities_.resize(1);
    return SignAuthority(authorities_[0], Issued::Action::kCreated);
  }

  absl::StatusOr<Issued> Provide(const net::Identity& identity) {
    const std::string stem = identity.FileStem();
    net::PrivateKey key;
    net::Certificates chain;
    if (Has(stem + ".key")) {
      PUSHSUM_ASSIGN_OR_RETURN(key, net::ReadPrivateKey(Path(stem + ".key")));
    }
    Issued::Action action = Issued::Action::kCreated;
    if (Has(stem + ".crt")) {
      PUSHSUM_ASSIGN_OR_RETURN(chain,
                               net::ReadCertificates(Path(stem + ".crt")));
      action =
          options_.renew ? Issued::Action::kRenewed : Issued::Action::kKept;
    } else if (!key) {
      PUSHSUM_ASSIGN_OR_RETURN(key, AddKey(stem + ".key"));
    }
    if (action != Issued::Action::kKept) {
      // The key may have moved to its host; the old certificate stands in.
      PUSHSUM_ASSIGN_OR_RETURN(
          chain,
          Sign(identity, key ? key.get() : X509_get0_pubkey(chain[0].get())));
    }
    PUSHSUM_RETURN_IF_ERROR(Check(identity, chain, key));
    if (identity.role == net::Identity::Role::kAgent)
      agents_ += net::ToPem(chain);
    return Issued{identity.Describe(), stem, identity.CertificateName(), action,
                  net::ValidUntil(chain[0])};
  }

  // Call after every agent has been provided for.
  void ListAgents() { files_.push_back({net::kAgentsFile, agents_, 0644}); }

  absl::Status Write() const {
    for (const File& file : files_) {
      PUSHSUM_RETURN_IF_ERROR(
          WriteAtomically(Path(file.name), file.text, file.mode));
    }
    return absl::OkStatus();
  }

 private:
  struct File {
    std::string name;
    std::string text;
    mode_t mode;
  };

  std::string Path(const std::string& name) const { return dir_ / name; }

  bool Has(const std::string& name) const {
    std::error_code ignored;
    return std::filesystem::symlink_status(dir_ / name, ignored).type() !=
           std::filesystem::file_type::not_found;
  }

  std::time_t InDays(uint64_t days) const {
    return now_ + static_cast<std::time_t>(days) * kSecondsInADay;
  }

  absl::StatusOr<net::PrivateKey> AddKey(const std::string& name) {
    PUSHSUM_ASSIGN_OR_RETURN(net::PrivateKey key, NewKey());
    files_.push_back({name, net::ToPem(key), 0600});
    return key;
  }

  absl::StatusOr<Issued> ReadAuthority() {
    PUSHSUM_ASSIGN_OR_RETURN(authorities_,
                             net::ReadCertificates(Path("ca.crt")));
    auto own = authorities_.begin();
    if (Has("ca.key")) {
      PUSHSUM_ASSIGN_OR_RETURN(signer_.key,
                               net::ReadPrivateKey(Path("ca.key")));
      own = std::ranges::find_if(authorities_, [&](const auto& authority) {
        return net::KeyMatches(authority, signer_.key);
      });
      if (own == authorities_.end()) {
        return config::Invalid(Path("ca.key"),
                               " is not the key of any certificate in ca.crt");
      }
      signer_.certificate = *own;
      if (options_.renew && IsOwnRoot(*own) &&
          net::ValidUntil(*own) < InDays(options_.days)) {
        return SignAuthority(*own, Issued::Action::kRenewed);
      }
    }
    return Issued{"the CA", "ca", "", Issued::Action::kKept,
                  net::ValidUntil(*own)};
  }

  // `slot` is its place in ca.crt.
  absl::StatusOr<Issued> SignAuthority(net::Certificate& slot,
                                       Issued::Action action) {
    const std::time_t until = InDays(std::max(kRootDays, options_.days));
    PUSHSUM_ASSIGN_OR_RETURN(slot, SignRoot(signer_.key, until));
    signer_.certificate = slot;
    files_.push_back({"ca.crt", net::ToPem(authorities_), 0644});
    return Issued{"the CA", "ca", "", action, until};
  }

  absl::StatusOr<net::Certificates> Sign(const net::Identity& identity,
                                         EVP_PKEY* public_key) {
    if (!signer_.key) {
      return config::Invalid(
          "cannot sign for ", identity.Describe(), " without ", Path("ca.key"),
          "; put that back, or have your CA issue ", identity.FileStem(),
          ".crt for DNS:", identity.CertificateName());
    }
    const std::time_t until =
        std::min(InDays(options_.days), net::ValidUntil(signer_.certificate));
    PUSHSUM_ASSIGN_OR_RETURN(
        const net::Certificate leaf,
        SignIdentity(signer_, identity, public_key, until));
    // Peers that hold only the root need the intermediate too.
    net::Certificates chain = {leaf};
    if (X509_self_signed(signer_.certificate.get(), 0) != 1) {
      chain.push_back(signer_.certificate);
    }
    files_.push_back({identity.FileStem() + ".crt", net::ToPem(chain), 0644});
    return chain;
  }

  absl::Status Check(const net::Identity& identity,
                     const net::Certificates& chain,
                     const net::PrivateKey& key) const {
    const std::string path = Path(identity.FileStem() + ".crt");
    const std::string flaw =
        net::FindFlaw(chain, authorities_, identity, net::Side::kClient, now_);
    if (!flaw.empty()) {
      return config::Place{path}.Error("the certificate ", flaw);
    }
    if (key && !net::KeyMatches(chain[0], key)) {
      return config::Place{path}.Error(
          "the certificate does not match the key beside it; --renew signs "
          "one that does");
    }
    return absl::OkStatus();
  }

  std::filesystem::path dir_;
  IssueOptions options_;
  std::time_t now_ = std::time(nullptr);
  net::Certificates authorities_;
  Authority signer_;    // Null without ca.key.
  std::string agents_;  // Their certificates.
  std::vector<File> files_;
};

// Two runs at once would each make a CA, and mix their files.
absl::StatusOr<Descriptor> MakeAndLockFolder(const std::string& dir) {
  const std::error_code error = MakeFolders(dir);
  Descriptor folder(open(dir.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.valid() && flock(folder.get(), LOCK_EX) == 0) return folder;
  return config::Invalid("cannot use ", dir, " as a folder: ",
                         error ? error.message() : LastError());
}

}  // namespace

absl::StatusOr<std::vector<Issued>> IssueCertificates(
    const config::Cluster& cluster, const std::string& dir,
    const IssueOptions& options) {
  if (options.days == 0 || options.days > kMostDays) {
    return config::Invalid("--days must be from 1 to ", kMostDays);
  }
  std::vector<net::Identity> identities = {net::Identity::Operator(),
                                           net::Identity::Coordinator(),
                                           net::Identity::Proxy()};
  for (const config::AgentConfig& agent : cluster.agents) {
    identities.push_back(net::Identity::Agent(agent.id));
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Descriptor lock, MakeAndLockFolder(dir));
  Issuer issuer(dir, options);
  std::vector<Issued> issued;
  PUSHSUM_ASSIGN_OR_RETURN(issued.emplace_back(), issuer.OpenAuthority());
  for (const net::Identity& identity : identities) {
    PUSHSUM_ASSIGN_OR_RETURN(issued.emplace_back(), issuer.Provide(identity));
  }
  if (cluster.on_udp()) issuer.ListAgents();
  PUSHSUM_RETURN_IF_ERROR(issuer.Write());
  return issued;
}

}  // namespace pushsum::cli
