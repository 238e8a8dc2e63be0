// A change to a link's faults, as the page asks for it.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_FAULT_CHANGE_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_FAULT_CHANGE_H_

#include <string>

#include "absl/status/statusor.h"
#include "pushsum/v1/control.pb.h"

namespace pushsum::coordinator {

struct FaultChange {
  bool clear = false;  // Remove the link's faults and its cut first.
  v1::SetFaultsRequest set;
};

// Reads {"from": "a", "to": "b", "faults": {"loss": "30%"}, "cut": true,
// "clear": true}, of which the last three are optional.
absl::StatusOr<FaultChange> ParseFaultChange(const std::string& json);

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_FAULT_CHANGE_H_
