#include "cli/commands.h"

namespace pushsum::cli {

void AddCerts(net::Command& /*program*/) {}

}  // namespace pushsum::cli
