// The command line of pushsum-coordinator.

#ifndef PUSHSUM_COORDINATOR_PROGRAM_H_
#define PUSHSUM_COORDINATOR_PROGRAM_H_

namespace pushsum::coordinator {

int Main(int argc, char** argv);

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_PROGRAM_H_
