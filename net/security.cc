#include "net/security.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/status_macros.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"
#include "net/files.h"
#include "net/port.h"

namespace pushsum::net {

bool Caller::MayBe(const std::string& certificate_name) const {
  return !verified_ ||
         std::ranges::find(names_, certificate_name) != names_.end();
}

std::string Caller::Describe() const {
  return names_.empty() ? "an unnamed caller" : absl::StrJoin(names_, ", ");
}

absl::StatusOr<Security> Security::Load(const SecurityOptions& options,
                                        const Identity& self) {
  Security security;
  security.insecure_ = options.insecure;
  if (options.tls_dir.empty()) return security;
  const std::string stem = options.tls_dir + "/" + self.FileStem();
  Keys keys;
  PUSHSUM_ASSIGN_OR_RETURN(keys.authority,
                           ReadBytes(options.tls_dir + "/ca.crt"));
  PUSHSUM_ASSIGN_OR_RETURN(keys.certificate, ReadBytes(stem + ".crt"));
  PUSHSUM_ASSIGN_OR_RETURN(keys.key, ReadBytes(stem + ".key"));
  security.keys_ = std::make_shared<Keys>(std::move(keys));
  return security;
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
  grpc::SslServerCredentialsOptions options(
      GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = keys_->authority;
  options.pem_key_cert_pairs.push_back({keys_->key, keys_->certificate});
  return grpc::SslServerCredentials(options);
}

std::shared_ptr<grpc::ChannelCredentials> Security::ChannelCredentials() const {
  if (!tls()) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials(
      {keys_->authority, keys_->key, keys_->certificate});
}

Caller Security::Identify(const grpc::ServerContext& context) const {
  if (!tls()) return {};
  std::vector<std::string> names;
  for (const grpc::string_ref& name :
       context.auth_context()->GetPeerIdentity()) {
    names.emplace_back(name.data(), name.size());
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
