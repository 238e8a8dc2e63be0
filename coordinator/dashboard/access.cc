#include "coordinator/dashboard/access.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "core/status_macros.h"
#include "net/port.h"

namespace pushsum::coordinator {
namespace {

constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 1024;

bool IsTokenCharacter(char c) {
  return absl::ascii_isalnum(c) || absl::StrContains("-._~+/=", c);
}

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string token,
                           config::ReadText(path, 4 * kLongestToken));
  absl::StripAsciiWhitespace(&token);
  if (token.size() < kShortestToken || token.size() > kLongestToken ||
      !std::ranges::all_of(token, IsTokenCharacter)) {
    return config::Invalid(path, ": a token is one word of ", kShortestToken,
                           " to ", kLongestToken,
                           " letters, digits and -._~+/=; make one with "
                           "`openssl rand -hex 16`");
  }
  return token;
}

// From HOST or HOST:PORT.
std::string WithoutPort(const std::string& host) {
  const auto parsed = config::ParseHostPort(host);
  return parsed.ok() ? parsed->host : host;
}

// The URL's origin as a browser writes it, with no path and no default port.
absl::StatusOr<std::string> OriginOf(const std::string& url) {
  const std::string lower = absl::AsciiStrToLower(url);
  for (const auto& [scheme, port] :
       {std::pair("http://", ":80"), {"https://", ":443"}}) {
    absl::string_view rest = lower;
    if (!absl::ConsumePrefix(&rest, scheme)) continue;
    const std::string host(
        absl::StripSuffix(rest.substr(0, rest.find_first_of("/?#")), port));
    if (config::ParseHostPort(WithoutPort(host) + port).ok())
      return scheme + host;
  }
  return config::Invalid("--dashboard-url: ", config::Quoted(url),
                         " is not a URL; write what the browser shows, such "
                         "as https://pushsum.example.org");
}

// No form can send this type, and no other site's script without asking first.
bool IsJsonRequest(const net::HttpRequest& request) {
  const std::string type = request.Header("content-type");
  return absl::EqualsIgnoreCase(type.substr(0, type.find(';')),
                                "application/json");
}

bool BearsToken(const net::HttpRequest& request, const std::string& token) {
  const std::string given = request.Header("authorization");
  const std::string wanted = "Bearer " + token;
  return given.size() == wanted.size() &&
         CRYPTO_memcmp(given.data(), wanted.data(), wanted.size()) == 0;
}

}  // namespace

absl::StatusOr<Access> Access::Open(
    const std::string& listen, const std::string& token_file,
    const std::vector<std::string>& public_urls) {
  Access access;
  access.loopback_ = net::IsLoopback(listen);
  if (!token_file.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(access.token_, ReadToken(token_file));
  }
  for (const std::string& url : public_urls) {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string origin, OriginOf(url));
    access.origins_.insert(origin);
    access.hosts_.insert(WithoutPort(origin.substr(origin.rfind('/') + 1)));
  }
  return access;
}

// Some reverse proxies pass the port on, and some do not.
bool Access::IsPublicHost(const std::string& host) const {
  return hosts_.contains(WithoutPort(absl::AsciiStrToLower(host)));
}

// Browsers say where a request comes from. Other clients say nothing, and are
// not another site acting for the user. A reverse proxy may have replaced the
// Host, but leaves the Origin alone.
bool Access::IsCrossSite(const net::HttpRequest& request) const {
  const std::string site = request.Header("sec-fetch-site");
  const std::string origin = request.Header("origin");
  const std::string host = request.Header("host");
  if (!site.empty() && site != "same-origin") return true;
  if (origin.empty() || origins_.contains(origin)) return false;
  return (loopback_ && IsPublicHost(host)) ||
         (origin != "http://" + host && origin != "https://" + host);
}

absl::Status Access::AdmitReader(const net::HttpRequest& request) const {
  const std::string host = absl::AsciiStrToLower(request.Header("host"));
  if (!loopback_ || IsPublicHost(host) ||
      net::IsLoopback(WithoutPort(host) + ":80")) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      "this dashboard listens on loopback; open it as localhost or 127.0.0.1, "
      "or behind a reverse proxy give the coordinator --dashboard-url");
}

absl::Status Access::AdmitChange(const net::HttpRequest& request) const {
  PUSHSUM_RETURN_IF_ERROR(AdmitReader(request));
  if (IsCrossSite(request)) {
    return absl::PermissionDeniedError(
        "another site may not use the controls; behind a reverse proxy, give "
        "the coordinator --dashboard-url");
  }
  if (!IsJsonRequest(request)) {
    return absl::PermissionDeniedError(
        "the controls take only Content-Type: application/json");
  }
  PUSHSUM_RETURN_IF_ERROR(AllowsChanges());
  if (needs_token() && !BearsToken(request, token_)) {
    return absl::UnauthenticatedError(
        "the controls need the token in the coordinator's --token-file");
  }
  return absl::OkStatus();
}

absl::Status Access::AllowsChanges() const {
  if (needs_token()) return absl::OkStatus();
  if (loopback_) {
    if (origins_.empty()) return absl::OkStatus();
    return absl::PermissionDeniedError(
        "the dashboard has a public URL, so its controls need a token; start "
        "the coordinator with --token-file, or use `pushsum fault`");
  }
  return absl::PermissionDeniedError(
      "the dashboard listens beyond loopback, as it does in a container, so "
      "its controls need a token; start the coordinator with --token-file, or "
      "use `pushsum fault`");
}

}  // namespace pushsum::coordinator
