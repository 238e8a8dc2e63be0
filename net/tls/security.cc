#include "net/tls/security.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/status_macros.h"
#include "grpc/grpc_security.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"
#include "net/port.h"
#include "net/tls/certificate_log.h"
#include "net/tls/certificate_probe.h"
#include "net/tls/link_secrets.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/mutex.h"

namespace pushsum::net {

// What one reading of the folder gave.
struct Security::Files {
  explicit Files(const Credentials& read)
      : own(read),
        pem{ToPem(own.authorities), ToPem(own.key), ToPem(own.chain)},
        prober(own) {}

  const Credentials own;
  const grpc::SslCredentialsOptions pem;
  Prober prober;
};

struct Security::Keys {
  Keys(std::string dir, Identity self)
      : dir(std::move(dir)), self(std::move(self)) {}

  std::shared_ptr<Files> Latest() {
    const MutexLock lock(mutex);
    return files;
  }

  const std::string dir;
  const Identity self;

  Mutex mutex;
  std::shared_ptr<Files> files ABSL_GUARDED_BY(mutex);
  std::time_t checked_at ABSL_GUARDED_BY(mutex) = 0;
  std::string warning ABSL_GUARDED_BY(mutex);
  Instant next_log ABSL_GUARDED_BY(mutex){};
};

// Shows each caller the latest certificate, which only gRPC's C interface can.
class Security::Listener final : public grpc::ServerCredentials {
 public:
  // The keys must outlive the server.
  explicit Listener(Keys& keys) : keys_(keys) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*unused*/) override {
  }

 private:
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* keys, grpc_ssl_server_certificate_config** config) {
    const std::shared_ptr<Files> files = static_cast<Keys*>(keys)->Latest();
    const grpc_ssl_pem_key_cert_pair pair = {files->pem.pem_private_key.c_str(),
                                             files->pem.pem_cert_chain.c_str()};
    *config = grpc_ssl_server_certificate_config_create(
        files->pem.pem_root_certs.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  int AddPortToServer(const std::string& address,
                      grpc_server* server) override {
    grpc_server_credentials* credentials =
        grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(
                GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
                Fetch, &keys_));
    const int port =
        grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  Keys& keys_;
};

bool Caller::MayBe(const std::string& certificate_name) const {
  return !verified_ ||
         std::ranges::find(names_, certificate_name) != names_.end();
}

std::string Caller::Describe() const {
  if (!verified_) return "an unnamed caller";
  return names_.empty() ? "someone with no DNS name"
                        : Printable(absl::StrJoin(names_, ", "));
}

absl::StatusOr<Security> Security::Load(const SecurityOptions& options,
                                        const Identity& self) {
  Security security;
  security.insecure_ = options.insecure;
  if (options.tls_dir.empty()) {
    security.prober_ = std::make_shared<Prober>(std::nullopt);
    return security;
  }
  security.keys_ = std::make_shared<Keys>(options.tls_dir, self);
  PUSHSUM_RETURN_IF_ERROR(security.Renew());
  security.LogExpiry();
  return security;
}

absl::Status Security::Renew() const {
  if (!tls()) return absl::OkStatus();
  PUSHSUM_ASSIGN_OR_RETURN(const Credentials own,
                           ReadCredentials(keys_->dir, keys_->self));
  // The old files go after the lock, since their prober may have to be awaited.
  auto files = std::make_shared<Files>(own);
  const MutexLock lock(keys_->mutex);
  keys_->files.swap(files);
  keys_->checked_at = 0;
  return absl::OkStatus();
}

absl::StatusOr<std::map<std::string, std::string>> Security::SecretsWith(
    const std::set<std::string>& neighbours) const {
  if (!tls()) return LinkSecrets();
  return AgreeOnSecrets(keys_->Latest()->own, keys_->dir, neighbours);
}

const Identity& Security::self() const { return keys_->self; }

std::string Security::ExpiryWarning() const {
  if (!tls()) return "";
  const std::time_t now = std::time(nullptr);
  const MutexLock lock(keys_->mutex);
  // Every status asks, and checking signatures is too slow for that.
  if (std::abs(now - keys_->checked_at) >= 2) {
    keys_->checked_at = now;
    keys_->warning = keys_->files->own.NearEnd(now);
  }
  return keys_->warning;
}

void Security::LogExpiry() const {
  const std::string warning = ExpiryWarning();
  if (warning.empty()) return;
  const MutexLock lock(keys_->mutex);
  if (Now() < keys_->next_log) return;
  keys_->next_log = Now() + std::chrono::hours(1);
  Log(Level::kWarning, "expiry", warning);
}

std::string Security::Diagnose(const std::string& address, const Identity& peer,
                               bool wait) const {
  if (tls()) return keys_->Latest()->prober.Diagnose(address, peer, wait);
  return prober_ ? prober_->Diagnose(address, peer, wait) : "";
}

Identity Security::AgentAt(const std::string& address) const {
  const Identity unknown = Identity::Agent("");
  return tls() ? keys_->Latest()->prober.AgentAt(address).value_or(unknown)
               : unknown;
}

absl::Status Security::CheckListen(const std::string& address) const {
  if (tls() || insecure_ || IsLoopback(address)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "listening on ", address,
      " would let anyone on that network push and change inputs; give --tls "
      "DIR (see `pushsum certs`), or --insecure on a network that you trust"));
}

std::shared_ptr<grpc::ServerCredentials> Security::ServerCredentials() const {
  if (!tls()) return grpc::InsecureServerCredentials();
  WatchFailedHandshakes();
  return std::make_shared<Listener>(*keys_);
}

std::shared_ptr<grpc::ChannelCredentials> Security::ChannelCredentials() const {
  if (!tls()) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials(keys_->Latest()->pem);
}

Caller Security::Identify(const grpc::ServerContext& context) const {
  if (!tls()) return {};
  std::vector<std::string> names;
  // Not GetPeerIdentity(), which also gives e-mail addresses and URIs, and
  // falls back on the common name: a CA may vet none of those.
  for (const grpc::string_ref& name :
       context.auth_context()->FindPropertyValues(
           GRPC_PEER_DNS_PROPERTY_NAME)) {
    names.push_back(absl::AsciiStrToLower({name.data(), name.size()}));
  }
  return Caller(std::move(names));
}

absl::Status Security::RequireOperator(
    const grpc::ServerContext& context) const {
  const Caller caller = Identify(context);
  if (caller.MayBe(Identity::Operator().CertificateName())) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(absl::StrCat(
      "only the operator may change this, and the certificate is for ",
      caller.Describe()));
}

}  // namespace pushsum::net
