#include "cli/commands.h"

namespace pushsum::cli {

void AddAnalyze(net::Command& /*program*/) {}

}  // namespace pushsum::cli
