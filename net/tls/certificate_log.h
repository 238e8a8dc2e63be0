// Warnings about callers whose TLS handshake failed. A server learns of them
// from gRPC's log alone, and not who they were.

#ifndef PUSHSUM_NET_TLS_CERTIFICATE_LOG_H_
#define PUSHSUM_NET_TLS_CERTIFICATE_LOG_H_

namespace pushsum::net {

// Turns them on. A program that only calls has a better account in its error.
void WatchFailedHandshakes();

// Takes any line of gRPC's log. Callers try several times a second, so each
// cause is logged once a minute. Thread-safe.
void LogFailedHandshake(const char* line);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_CERTIFICATE_LOG_H_
