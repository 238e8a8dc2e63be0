// Measures how much of the machine goes to other work than a cluster's.

#ifndef PUSHSUM_CLI_LAUNCH_LOAD_METER_H_
#define PUSHSUM_CLI_LAUNCH_LOAD_METER_H_

#include <sys/types.h>

#include <map>
#include <vector>

namespace pushsum::cli {

class LoadMeter {
 public:
  // Of the time of the processors that this process may use, the share since
  // the last call that was neither idle nor spent on `own`. The first call
  // gives 0.
  double OthersShare(const std::vector<pid_t>& own);

 private:
  // All in seconds.
  double total_ = 0;
  double idle_ = 0;
  std::map<pid_t, double> used_;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_LAUNCH_LOAD_METER_H_
