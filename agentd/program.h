// The command line of pushsum-agentd.

#ifndef PUSHSUM_AGENTD_PROGRAM_H_
#define PUSHSUM_AGENTD_PROGRAM_H_

namespace pushsum::agentd {

int Main(int argc, char** argv);

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_PROGRAM_H_
