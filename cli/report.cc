#include "cli/commands.h"

namespace pushsum::cli {

void AddReport(net::Command& /*program*/) {}

}  // namespace pushsum::cli
