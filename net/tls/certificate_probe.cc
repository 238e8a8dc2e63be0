#include "net/tls/certificate_probe.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>

#include <csignal>

#include "absl/strings/str_cat.h"
#include "net/resolver.h"
#include "runtime/clock.h"
#include "runtime/files.h"

namespace pushsum::net {
namespace {

constexpr Duration kProbeEvery = std::chrono::seconds(3);
constexpr Duration kFindingLasts = std::chrono::seconds(30);

// Connecting and every read and write give up after so long.
Descriptor ConnectForProbe(const std::string& address, time_t seconds) {
  for (const SocketAddress& one :
       Resolve(address, kLongestLookUp).value_or(Addresses())) {
    Descriptor line(
        socket(one.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const timeval patience = {seconds, 0};
    for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
      setsockopt(line.get(), SOL_SOCKET, option, &patience, sizeof patience);
    }
    if (connect(line.get(), one.get(), one.size) == 0) return line;
  }
  return Descriptor();
}

struct Handshake {
  bool plain = false;    // The peer answered with something other than TLS.
  bool hung_up = false;  // It closed the connection instead of speaking gRPC.
  Certificates chain;
};

Handshake ShakeHands(const Descriptor& line,
                     const std::optional<Credentials>& own) {
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(
      SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  const std::unique_ptr<SSL, decltype(&SSL_free)> session(
      SSL_new(context.get()), SSL_free);
  SSL* ssl = session.get();
  if (ssl == nullptr) return {};
  constexpr unsigned char kHttp2[] = {2, 'h', '2'};
  SSL_set_alpn_protos(ssl, kHttp2, sizeof kHttp2);
  SSL_set_fd(ssl, line.get());
  if (own) {
    SSL_use_certificate(ssl, own->chain[0].get());
    SSL_use_PrivateKey(ssl, own->key.get());
    for (size_t i = 1; i < own->chain.size(); ++i) {
      SSL_add1_chain_cert(ssl, own->chain[i].get());
    }
  }
  // In TLS 1.3 the client is done before the server has judged it. A gRPC
  // server that is content speaks first.
  char first = 0;
  int result = SSL_connect(ssl);
  if (result == 1) result = SSL_read(ssl, &first, 1);

  Handshake seen;
  seen.plain = ERR_GET_REASON(ERR_peek_error()) == SSL_R_WRONG_VERSION_NUMBER;
  seen.hung_up =
      result <= 0 && SSL_get_error(ssl, result) != SSL_ERROR_WANT_READ;
  const auto* shown = SSL_get_peer_cert_chain(ssl);
  for (int i = 0; i < sk_X509_num(shown); ++i) {
    seen.chain.emplace_back(X509_dup(sk_X509_value(shown, i)), X509_free);
  }
  ERR_clear_error();
  return seen;
}

std::string ProbePeer(const std::string& address, const Identity& peer,
                      const std::optional<Credentials>& own) {
  const Descriptor line = ConnectForProbe(address, /*seconds=*/2);
  if (!line.valid()) return "";
  const Handshake seen = ShakeHands(line, own);
  if (seen.plain && own) {
    return "it does not use TLS; give --tls to every program or to none";
  }
  if (seen.chain.empty()) return "";
  if (!own) return "it uses TLS; give --tls DIR here too";

  const std::time_t now = std::time(nullptr);
  const std::string theirs =
      FindFlaw(seen.chain, own->authorities, peer, Side::kServer, now);
  if (!theirs.empty()) return "its certificate " + theirs;
  if (!seen.hung_up) return "";
  const std::string ours =
      FindFlaw(own->chain, own->authorities, own->owner, Side::kClient, now);
  return absl::StrCat(
      "it refuses the certificate of ", own->owner.Describe(),
      ours.empty() ? "; check its clock, and that its ca.crt holds that CA"
                   : ", which " + ours);
}

// For a thread of its own. OpenSSL writes to the socket without MSG_NOSIGNAL.
void BlockBrokenPipe() {
  sigset_t broken_pipe;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, nullptr);
}

}  // namespace

std::optional<Identity> Prober::AgentAt(const std::string& address) const {
  const auto look = [&] {
    BlockBrokenPipe();
    const Descriptor line = ConnectForProbe(address, /*seconds=*/10);
    return line.valid() ? ShakeHands(line, own_).chain : Certificates();
  };
  const Certificates chain = std::async(std::launch::async, look).get();
  return chain.empty() ? std::nullopt : AgentOf(chain[0]);
}

std::future<std::string> Prober::Begin(const std::string& address,
                                       const Identity& peer) const {
  return std::async(std::launch::async, [this, address, peer] {
    BlockBrokenPipe();
    return ProbePeer(address, peer, own_);
  });
}

std::string Prober::Diagnose(const std::string& address, const Identity& peer,
                             bool wait) {
  if (wait) return Begin(address, peer).get();
  const MutexLock lock(mutex_);
  const Instant now = Now();
  if (running_.valid() &&
      running_.wait_for(Duration(0)) == std::future_status::ready) {
    findings_[running_for_].text = running_.get();
  }
  std::erase_if(findings_, [&](const auto& entry) {
    return now - entry.second.asked > kFindingLasts;
  });
  const std::string key = absl::StrCat(peer.CertificateName(), " ", address);
  const auto known = findings_.find(key);
  const bool fresh =
      known != findings_.end() && now - known->second.asked < kProbeEvery;
  std::string text = known == findings_.end() ? "" : known->second.text;
  if (!fresh && !running_.valid()) {
    findings_[key].asked = now;
    running_for_ = key;
    running_ = Begin(address, peer);
  }
  return text;
}

}  // namespace pushsum::net
