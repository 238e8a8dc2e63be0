#include "net/http/server.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <cerrno>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/status_macros.h"
#include "net/http/connection.h"
#include "net/port.h"

namespace pushsum::net {
namespace {

constexpr int kHttpBacklog = 128;
constexpr size_t kMaxHttpBodyBytes = 16 << 10;

std::string FieldOrEmpty(const HttpFields& fields, const std::string& name) {
  const auto found = fields.find(name);
  return found == fields.end() ? "" : found->second;
}

HttpRequest FromHttplib(const httplib::Request& from) {
  HttpRequest request;
  request.post = from.method == "POST";
  request.path = from.path;
  request.body = from.body;
  request.parameters.insert(from.params.begin(), from.params.end());
  for (const auto& [name, value] : from.headers) {
    std::string& joined = request.headers[absl::AsciiStrToLower(name)];
    absl::StrAppend(&joined, joined.empty() ? "" : ",", value);
  }
  return request;
}

// The library speaks the protocol, over connections that are accepted for it.
class HttpProtocol final : private httplib::Server {
 public:
  explicit HttpProtocol(const HttpOptions& options) {
    const auto answer = [handler = options.handler](const httplib::Request& in,
                                                    httplib::Response& out) {
      HttpResponse response = handler(FromHttplib(in));
      out.status = response.status;
      out.set_header("Content-Type", response.content_type);
      out.body = std::move(response.body);
    };
    Get(".*", answer);
    Post(".*", answer);
    set_default_headers({options.headers.begin(), options.headers.end()});
    set_payload_max_length(kMaxHttpBodyBytes);
  }

  void Answer(HttpConnection& connection) {
    bool closed = false;
    process_request(connection, /*close_connection=*/true, closed, Simplify);
  }

 private:
  // Each of these lets a small request cost much memory or time.
  static void Simplify(httplib::Request& request) {
    request.headers.erase("Accept-Encoding");
    request.headers.erase("Content-Encoding");
    request.ranges.clear();
  }
};

class ThreadedHttpServer final : public HttpServer {
 public:
  ThreadedHttpServer(const HttpOptions& options, ReservedPort port,
                     Descriptor stop)
      : protocol_(options), port_(std::move(port)), stop_(std::move(stop)) {
    for (int i = 0; i < options.threads; ++i) {
      threads_.emplace_back([this] { Work(); });
    }
  }

  ~ThreadedHttpServer() override {
    eventfd_write(stop_.get(), 1);
    for (std::thread& thread : threads_) thread.join();
  }

  const std::string& address() const override { return port_.address; }

 private:
  void Work() {
    std::array<pollfd, 2> watched = {
        {{stop_.get(), POLLIN, 0}, {port_.socket.get(), POLLIN, 0}}};
    while (true) {
      poll(watched.data(), watched.size(), -1);
      if (watched[0].revents != 0) return;
      Descriptor socket(accept4(port_.socket.get(), nullptr, nullptr,
                                SOCK_NONBLOCK | SOCK_CLOEXEC));
      if (socket.valid()) {
        HttpConnection connection(std::move(socket), stop_);
        protocol_.Answer(connection);
      } else if (errno != EAGAIN) {
        poll(watched.data(), 1, 100);  // Out of descriptors: do not spin.
      }
    }
  }

  HttpProtocol protocol_;
  ReservedPort port_;
  Descriptor stop_;  // Readable once the server is to stop.
  std::vector<std::thread> threads_;
};

bool StartAccepting(const Descriptor& socket) {
  // Browsers open connections ahead of need. Until one brings a request, it
  // stays with the kernel and holds no thread.
  const int defer_seconds = 30;
  setsockopt(socket.get(), IPPROTO_TCP, TCP_DEFER_ACCEPT, &defer_seconds,
             sizeof defer_seconds);
  const int on = 1;
  setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return fcntl(socket.get(), F_SETFL, O_NONBLOCK) == 0 &&
         listen(socket.get(), kHttpBacklog) == 0;
}

}  // namespace

std::string HttpRequest::Header(const std::string& name) const {
  return FieldOrEmpty(headers, name);
}

std::string HttpRequest::Parameter(const std::string& name) const {
  return FieldOrEmpty(parameters, name);
}

HttpResponse HttpError(int status, const std::string& why) {
  return {status, "text/plain; charset=utf-8", why + "\n"};
}

absl::StatusOr<std::unique_ptr<HttpServer>> ServeHttp(HttpOptions options) {
  PUSHSUM_RETURN_IF_ERROR(options.security.CheckListen(options.listen));
  PUSHSUM_ASSIGN_OR_RETURN(ReservedPort port, ReservePort(options.listen));
  Descriptor stop(eventfd(0, EFD_CLOEXEC));
  if (!stop.valid() || !StartAccepting(port.socket)) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", options.listen, ": ", LastError()));
  }
  options.headers["X-Content-Type-Options"] = "nosniff";
  options.headers["Cache-Control"] = "no-store";
  return std::make_unique<ThreadedHttpServer>(options, std::move(port),
                                              std::move(stop));
}

}  // namespace pushsum::net
