// Mutual TLS, and who may do what.

#ifndef PUSHSUM_NET_TLS_SECURITY_H_
#define PUSHSUM_NET_TLS_SECURITY_H_

#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "net/tls/identity.h"

namespace grpc {
class ChannelCredentials;
class ServerContext;
class ServerCredentials;
}  // namespace grpc

namespace pushsum::net {

class Prober;

struct SecurityOptions {
  // A folder with ca.crt and this program's certificate and key. Empty means
  // no TLS.
  std::string tls_dir;
  // Allows listening beyond loopback without TLS.
  bool insecure = false;
};

// The other end of a call.
class Caller {
 public:
  // Without TLS nothing is known, and every claim is believed.
  Caller() = default;
  explicit Caller(std::vector<std::string> names)
      : verified_(true), names_(std::move(names)) {}

  // Takes an Identity's CertificateName.
  bool MayBe(const std::string& certificate_name) const;

  std::string Describe() const;

 private:
  bool verified_ = false;
  std::vector<std::string> names_;
};

// Cheap to copy, and safe to share between threads.
class Security {
 public:
  // No TLS, and loopback alone.
  Security() = default;

  // Refuses, saying why, files with which peers would refuse this program.
  static absl::StatusOr<Security> Load(const SecurityOptions& options,
                                       const Identity& self);

  // Reads the folder again, for every copy of this object. New connections use
  // the new files. If they are bad, it says why and the old ones stay.
  absl::Status Renew() const;

  // As AgreeOnSecrets. Without TLS there are none.
  absl::StatusOr<std::map<std::string, std::string>> SecretsWith(
      const std::set<std::string>& neighbours) const;

  bool tls() const { return keys_ != nullptr; }

  // Whose certificate this program shows. Requires tls().
  const Identity& self() const;

  // Refuses an address beyond loopback without TLS or the opt-in.
  absl::Status CheckListen(const std::string& address) const;

  std::shared_ptr<grpc::ServerCredentials> ServerCredentials() const;
  std::shared_ptr<grpc::ChannelCredentials> ChannelCredentials() const;

  Caller Identify(const grpc::ServerContext& context) const;

  // kPermissionDenied unless the caller is the operator.
  absl::Status RequireOperator(const grpc::ServerContext& context) const;

  // A sentence if this program's certificate has expired or soon will.
  std::string ExpiryWarning() const;

  // Logs that sentence, if there is one, at most once an hour.
  void LogExpiry() const;

  // Why TLS fails, or is needed, with the program at `address`; empty if that
  // is not the trouble. It takes a connection to find out: without `wait` the
  // call returns at once with what was last found.
  std::string Diagnose(const std::string& address, const Identity& peer,
                       bool wait) const;

  // Whom to expect at an address where any agent will do. Under TLS this asks
  // for its certificate, which the connection that follows then verifies.
  Identity AgentAt(const std::string& address) const;

 private:
  struct Files;
  struct Keys;
  class Listener;

  std::shared_ptr<Keys> keys_;
  std::shared_ptr<Prober> prober_;  // Without TLS.
  bool insecure_ = false;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_SECURITY_H_
