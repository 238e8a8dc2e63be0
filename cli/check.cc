#include "cli/commands.h"

namespace pushsum::cli {

void AddCheck(net::Command& /*program*/) {}

}  // namespace pushsum::cli
