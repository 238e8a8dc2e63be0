// Between the core's reports, verdicts and faults, and their protos.

#ifndef PUSHSUM_NET_STATUS_CODEC_H_
#define PUSHSUM_NET_STATUS_CODEC_H_

#include <cstddef>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/faults.h"
#include "core/report.h"
#include "core/verdict.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

v1::AgentStatus EncodeReport(const Report& report, bool with_evidence);

// Sets a dispatch's fields of an AgentStatus or an Answer.
template <typename Message>
void EncodeDispatch(const Readout& readout, Message& out) {
  if (readout.allocation) out.set_allocation(*readout.allocation);
  out.mutable_allocations()->Assign(readout.allocations.begin(),
                                    readout.allocations.end());
  if (readout.supply) out.set_supply(*readout.supply);
  if (readout.demand) out.set_demand(*readout.demand);
}

// Fails if the evidence is absent, or its vectors differ in length.
absl::StatusOr<Report> DecodeReport(const v1::AgentStatus& status);

// Puts a verdict together with the statuses that it was based on. Agents of the
// cluster that are not among them are shown as down.
v1::ClusterStatus AssembleStatus(const config::Cluster& cluster,
                                 const Verdict& verdict,
                                 std::vector<v1::AgentStatus> agents,
                                 bool with_links = true);

// Cuts every vector to `most` coordinates; 0 keeps them all.
void Truncate(v1::Answer& answer, size_t most);
void Truncate(v1::AgentStatus& status, size_t most);
void Truncate(v1::ClusterStatus& status, size_t most);

v1::State EncodeState(State state);

// "converging", "converged", "partial" or "stalled".
std::string StateName(v1::State state);

v1::Faults EncodeFaults(const Faults& faults);
Faults DecodeFaults(const v1::Faults& faults);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_CODEC_H_
