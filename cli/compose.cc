#include "cli/commands.h"

namespace pushsum::cli {

void AddCompose(net::Command& /*program*/) {}

}  // namespace pushsum::cli
