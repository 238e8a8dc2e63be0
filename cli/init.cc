#include "cli/commands.h"

namespace pushsum::cli {

void AddInit(net::Command& /*program*/) {}

}  // namespace pushsum::cli
