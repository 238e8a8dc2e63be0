#include "net/http/connection.h"

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "runtime/clock.h"

namespace pushsum::net {
namespace {

constexpr size_t kMaxHttpRequestBytes = 32 << 10;
constexpr Duration kHttpRequestTime = std::chrono::seconds(5);
constexpr Duration kHttpResponseTime = std::chrono::seconds(20);

}  // namespace

HttpConnection::HttpConnection(Descriptor socket, const Descriptor& stop)
    : socket_(std::move(socket)),
      stop_(stop),
      read_deadline_(Now() + kHttpRequestTime) {}

bool HttpConnection::is_readable() const {
  return consumed_ < received_.size() || Await(POLLIN, read_deadline_);
}

bool HttpConnection::is_writable() const {
  return Await(POLLOUT, write_deadline_.value_or(Now() + kHttpResponseTime));
}

ssize_t HttpConnection::read(char* bytes, size_t size) {
  // The library reads headers a byte at a time, hence the buffer.
  while (consumed_ == received_.size()) {
    if (received_.size() >= kMaxHttpRequestBytes || !is_readable()) return -1;
    std::array<char, 4096> chunk{};
    const ssize_t got = recv(socket(), chunk.data(), chunk.size(), 0);
    if (got < 0 && errno == EAGAIN) continue;
    if (got <= 0) return got;
    received_.append(chunk.data(), got);
  }
  const size_t copied = received_.copy(bytes, size, consumed_);
  consumed_ += copied;
  return static_cast<ssize_t>(copied);
}

// Writes everything, since the library does not always go on after a part.
ssize_t HttpConnection::write(const char* bytes, size_t size) {
  if (!write_deadline_) write_deadline_ = Now() + kHttpResponseTime;
  for (size_t done = 0; done < size;) {
    if (!is_writable()) return -1;
    const ssize_t sent =
        send(socket(), bytes + done, size - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN) return -1;
    if (sent > 0) done += sent;
  }
  return static_cast<ssize_t>(size);
}

bool HttpConnection::Await(int events, Instant deadline) const {
  std::array<pollfd, 2> watched = {
      {{stop_.get(), POLLIN, 0}, {socket(), static_cast<int16_t>(events), 0}}};
  while (true) {
    const auto left_ms = static_cast<int>(Seconds(deadline - Now()) * 1000);
    if (left_ms <= 0) return false;
    const int ready = poll(watched.data(), watched.size(), left_ms);
    if (ready >= 0 || errno != EINTR) {
      return ready > 0 && watched[0].revents == 0;
    }
  }
}

}  // namespace pushsum::net
