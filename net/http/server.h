// A small, bounded HTTP server, for metrics and the dashboard.

#ifndef PUSHSUM_NET_HTTP_SERVER_H_
#define PUSHSUM_NET_HTTP_SERVER_H_

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "net/tls/security.h"

namespace pushsum::net {

using HttpFields = std::map<std::string, std::string>;

struct HttpRequest {
  // Each is empty where the request has none. Header names are in lower case.
  std::string Header(const std::string& name) const;
  std::string Parameter(const std::string& name) const;

  bool post = false;  // Otherwise GET or HEAD.
  std::string path;
  HttpFields headers;  // The values of a repeated header are joined by commas.
  HttpFields parameters;
  std::string body;
};

struct HttpResponse {
  int status = 200;
  std::string content_type;
  std::string body;
};

// A sentence for people, as plain text.
HttpResponse HttpError(int status, const std::string& why);

struct HttpOptions {
  std::string listen;
  Security security;
  // Requests answered at once. Further ones wait in the kernel's backlog.
  int threads = 2;
  // Sent with every response.
  HttpFields headers;
  // Runs on the server's threads.
  std::function<HttpResponse(const HttpRequest&)> handler;
};

// Serves plain HTTP, one request to a connection, and never wakes while idle.
// A request has 32 KiB and five seconds to arrive in. Destroying the server
// drops its connections, and waits only for handlers that are running.
class HttpServer {
 public:
  virtual ~HttpServer() = default;

  // HOST:PORT, with the real port where 0 was asked for.
  virtual const std::string& address() const = 0;
};

absl::StatusOr<std::unique_ptr<HttpServer>> ServeHttp(HttpOptions options);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_HTTP_SERVER_H_
