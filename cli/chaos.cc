#include "cli/commands.h"

namespace pushsum::cli {

void AddChaos(net::Command& /*program*/) {}

}  // namespace pushsum::cli
