#include "coordinator/dashboard/dashboard.h"

namespace pushsum::coordinator {

absl::StatusOr<std::unique_ptr<Dashboard>> ServeDashboard(
    const DashboardOptions& /*options*/, Observer& /*observer*/) {
  return nullptr;
}

}  // namespace pushsum::coordinator
