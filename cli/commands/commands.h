// The subcommands of pushsum. Each adds itself to the program.

#ifndef PUSHSUM_CLI_COMMANDS_COMMANDS_H_
#define PUSHSUM_CLI_COMMANDS_COMMANDS_H_

#include "runtime/command.h"

namespace pushsum::cli {

void AddInit(Command& program);
void AddCheck(Command& program);
void AddRun(Command& program);
void AddUp(Command& program);
void AddStatus(Command& program);
void AddWatch(Command& program);
void AddWait(Command& program);
void AddAnswer(Command& program);
void AddSet(Command& program);
void AddMqtt(Command& program);
void AddFault(Command& program);
void AddReload(Command& program);
void AddHealth(Command& program);
void AddSim(Command& program);
void AddPredict(Command& program);
void AddChaos(Command& program);
void AddAnalyze(Command& program);
void AddReport(Command& program);
void AddCompose(Command& program);
void AddCerts(Command& program);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMMANDS_COMMANDS_H_
