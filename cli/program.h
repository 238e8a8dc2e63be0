// The command line of pushsum.

#ifndef PUSHSUM_CLI_PROGRAM_H_
#define PUSHSUM_CLI_PROGRAM_H_

namespace pushsum::cli {

int Main(int argc, char** argv);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_PROGRAM_H_
