// The subcommands of pushsum. Each adds itself to the program.

#ifndef PUSHSUM_CLI_COMMANDS_H_
#define PUSHSUM_CLI_COMMANDS_H_

#include "net/command.h"

namespace pushsum::cli {

void AddInit(net::Command& program);
void AddCheck(net::Command& program);
void AddRun(net::Command& program);
void AddUp(net::Command& program);
void AddStatus(net::Command& program);
void AddWatch(net::Command& program);
void AddWait(net::Command& program);
void AddSet(net::Command& program);
void AddFault(net::Command& program);
void AddReload(net::Command& program);
void AddHealth(net::Command& program);
void AddSim(net::Command& program);
void AddChaos(net::Command& program);
void AddAnalyze(net::Command& program);
void AddReport(net::Command& program);
void AddCompose(net::Command& program);
void AddCerts(net::Command& program);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMMANDS_H_
