#include "cli/program.h"

#include "cli/commands/commands.h"
#include "net/rpc/channel.h"

namespace pushsum::cli {

int Main(int argc, char** argv) {
  const ProgramInfo info = {
      "pushsum",
      "Exact averages and convex optimization over directed networks that drop "
      "packets.",
      "pushsum init cluster.yaml\n"
      "pushsum run cluster.yaml\n"
      "pushsum up cluster.yaml & pushsum watch\n"
      "pushsum sim --help"};
  net::AdoptGrpcLog();
  return RunProgram(info, argc, argv, [](Command& program) {
    for (const auto add :
         {AddInit,  AddCheck,   AddRun,    AddUp,      AddStatus,
          AddWatch, AddWait,    AddAnswer, AddSet,     AddMqtt,
          AddFault, AddReload,  AddHealth, AddSim,     AddPredict,
          AddChaos, AddAnalyze, AddReport, AddCompose, AddCerts}) {
      add(program);
    }
  });
}

}  // namespace pushsum::cli
