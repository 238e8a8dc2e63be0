// One accepted socket, as the stream that cpp-httplib reads and writes.

#ifndef PUSHSUM_NET_HTTP_CONNECTION_H_
#define PUSHSUM_NET_HTTP_CONNECTION_H_

#include <cstddef>
#include <optional>
#include <string>

#include "core/time.h"
#include "httplib.h"
#include "runtime/files.h"

namespace pushsum::net {

// The library's own stream times each read alone, takes headers and chunks
// without end, and cannot be interrupted. This one bounds the whole request in
// bytes and time, and fails as soon as `stop` is readable.
class HttpConnection final : public httplib::Stream {
 public:
  // The socket must not block.
  HttpConnection(Descriptor socket, const Descriptor& stop);

  bool is_readable() const override;
  bool is_writable() const override;
  ssize_t read(char* bytes, size_t size) override;
  ssize_t write(const char* bytes, size_t size) override;
  socket_t socket() const override { return socket_.get(); }

  // No handler asks for these.
  void get_remote_ip_and_port(std::string& /*ip*/,
                              int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/,
                             int& /*port*/) const override {}

 private:
  bool Await(int events, Instant deadline) const;

  Descriptor socket_;
  const Descriptor& stop_;
  Instant read_deadline_;
  std::optional<Instant> write_deadline_;  // Set by the first write.
  std::string received_;
  size_t consumed_ = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_HTTP_CONNECTION_H_
