#include "net/tls/security.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/status_macros.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"
#include "net/port.h"
#include "net/tls/certificate_log.h"
#include "net/tls/certificate_probe.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/mutex.h"

namespace pushsum::net {

struct Security::Keys {
  Credentials own;
  grpc::SslCredentialsOptions pem;

  mutable Mutex mutex;
  mutable std::time_t checked_at ABSL_GUARDED_BY(mutex) = 0;
  mutable std::string warning ABSL_GUARDED_BY(mutex);
  mutable Instant next_log ABSL_GUARDED_BY(mutex){};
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
  PUSHSUM_ASSIGN_OR_RETURN(const Credentials own,
                           ReadCredentials(options.tls_dir, self));
  auto keys = std::make_shared<Keys>();
  keys->own = own;
  keys->pem = {ToPem(own.authorities), ToPem(own.key), ToPem(own.chain)};
  security.keys_ = std::move(keys);
  security.prober_ = std::make_shared<Prober>(own);
  security.LogExpiry();
  return security;
}

const Identity& Security::self() const { return keys_->own.owner; }

std::string Security::ExpiryWarning() const {
  if (!tls()) return "";
  const std::time_t now = std::time(nullptr);
  const MutexLock lock(keys_->mutex);
  // Every status asks, and checking signatures is too slow for that.
  if (std::abs(now - keys_->checked_at) >= 2) {
    keys_->checked_at = now;
    keys_->warning = keys_->own.NearEnd(now);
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
  return prober_ ? prober_->Diagnose(address, peer, wait) : "";
}

Identity Security::AgentAt(const std::string& address) const {
  const Identity unknown = Identity::Agent("");
  return tls() ? prober_->AgentAt(address).value_or(unknown) : unknown;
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
  grpc::SslServerCredentialsOptions options(
      GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = keys_->pem.pem_root_certs;
  options.pem_key_cert_pairs.push_back(
      {keys_->pem.pem_private_key, keys_->pem.pem_cert_chain});
  return grpc::SslServerCredentials(options);
}

std::shared_ptr<grpc::ChannelCredentials> Security::ChannelCredentials() const {
  if (!tls()) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials(keys_->pem);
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
