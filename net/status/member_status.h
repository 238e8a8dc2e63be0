// What a member says about itself, as protos.

#ifndef PUSHSUM_NET_STATUS_MEMBER_STATUS_H_
#define PUSHSUM_NET_STATUS_MEMBER_STATUS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/member/member.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

// The ids of a cluster file. The core knows an agent only by its AgentKey.
class AgentNames {
 public:
  explicit AgentNames(std::vector<std::string> ids = {});

  size_t size() const { return ids_.size(); }

  // Empty for no key, and for one that is not in the file.
  std::string Of(std::optional<uint64_t> key) const;
  // In the order of the cluster file. An unknown key gives an empty id, last.
  std::vector<std::string> Of(const std::vector<uint64_t>& keys) const;

  // The agents that are not among these members, in the file's order. No
  // members at all stands for everyone, as in Agent::MemberKeys.
  std::vector<std::string> Missing(const std::vector<uint64_t>& members) const;

 private:
  std::vector<std::string> ids_;
  absl::flat_hash_map<uint64_t, size_t> places_;
};

// Requires that the member has an answer. `now` is on the member's clock.
// Vectors are cut to `most_coordinates`, unless that is 0.
v1::Answer EncodeAnswer(const Member& member, const AgentNames& names,
                        Instant now, size_t most_coordinates = 0);

// EncodeReport's status, with the member's state, answer and parents.
v1::AgentStatus EncodeMember(const Member& member, const AgentNames& names,
                             Instant now, bool with_evidence);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_MEMBER_STATUS_H_
