// Who a program is, as its certificate says.

#ifndef PUSHSUM_NET_TLS_IDENTITY_H_
#define PUSHSUM_NET_TLS_IDENTITY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace pushsum::net {

struct Identity {
  enum class Role : uint8_t { kAgent, kProxy, kCoordinator, kOperator };

  static Identity Agent(std::string id) {
    return {Role::kAgent, std::move(id)};
  }
  static Identity Proxy() { return {Role::kProxy, ""}; }
  static Identity Coordinator() { return {Role::kCoordinator, ""}; }
  static Identity Operator() { return {Role::kOperator, ""}; }

  // The agent whose CertificateName this is, if it is an agent's.
  static std::optional<Identity> AgentNamed(std::string_view certificate_name);

  // The DNS name that its certificate must list among its alternative names:
  // "north.agent.pushsum", "proxy.pushsum". It is never looked up.
  std::string CertificateName() const;

  // Its files are STEM.crt and STEM.key: "agent-north", "proxy".
  std::string FileStem() const;

  // For people: "agent north", "the proxy".
  std::string Describe() const;

  bool operator==(const Identity&) const = default;

  Role role;
  std::string agent;  // Its id, or empty if that is not known.
  // `agent` is as in its certificate, which has a hash for an unusual id.
  bool is_label = false;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_IDENTITY_H_
