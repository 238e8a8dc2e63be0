// Delivers a run of inputs to an agent that may restart at any time.

#ifndef PUSHSUM_CLI_CLIENT_FEED_H_
#define PUSHSUM_CLI_CLIENT_FEED_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/client/agent_client.h"
#include "config/table/named_input.h"
#include "pushsum/v1/control.grpc.pb.h"

namespace pushsum::cli {

v1::Input EncodeInput(const config::NamedInput& input);

// The fields of an agent's summary, with their expiry. Empty for other tasks.
std::vector<Field> FieldsOf(const v1::AgentStatus& agent);

// While the agent cannot be reached, it holds the latest reading of each field.
// When the agent has restarted, it gives it those again, each with its true
// age. Not thread-safe.
class Feed {
 public:
  using Warn = std::function<void(const std::string& text)>;

  Feed(AgentClient agent, Warn warn);

  // `origin` says where it came from, for warnings.
  void Add(config::NamedInput input, std::string origin, Instant read_at);
  // Warns of an input that cannot be used, and counts it.
  void Refuse(const std::string& origin, const std::string& why);

  // Delivers what it can. Call it after Add, and a few times a second. It
  // returns an error only if trying again cannot help. With `look`, it checks
  // at once whether the agent has restarted.
  absl::Status Tend(bool look = false);

  // What the agent last said of itself, or null while it cannot be reached.
  const v1::AgentStatus* agent() const { return stub_ ? &status_ : nullptr; }
  // Why some inputs are still waiting, or OK if none are.
  absl::Status delay() const;
  uint64_t taken() const { return taken_; }
  uint64_t refused() const { return refused_; }

 private:
  struct Item {
    config::NamedInput input;
    std::string origin;
    Instant read_at{};
    bool repeated = false;  // An earlier life of the agent had taken it.
  };

  static void KeepLatest(std::vector<Item>& items);
  grpc::Status Look();
  void CheckNames();
  grpc::Status Send(std::span<const Item> items, v1::InputsTaken& reply) const;
  grpc::Status Deliver(size_t count);
  grpc::Status DeliverAll();

  AgentClient agent_;
  Warn warn_;
  std::unique_ptr<v1::Agent::Stub> stub_;  // Null after a failure.
  v1::AgentStatus status_;
  Instant next_look_{};
  absl::Status trouble_;

  std::vector<Item> waiting_;
  std::vector<Item> delivered_;
  uint64_t taken_ = 0;
  uint64_t refused_ = 0;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CLIENT_FEED_H_
