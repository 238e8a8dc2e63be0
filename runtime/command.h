// Command lines for all four programs. CLI11 does the work; it is slow to
// compile, so only command.cc includes it.

#ifndef PUSHSUM_RUNTIME_COMMAND_H_
#define PUSHSUM_RUNTIME_COMMAND_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "core/time.h"

namespace CLI {
class App;
}  // namespace CLI

namespace pushsum {

// A handle to a program or subcommand. Variables must outlive the run, which is
// easiest by keeping them in a shared_ptr that the action captures. Their
// values at the time of the call are the defaults that --help shows.
class Command {
 public:
  Command(CLI::App* app, std::function<absl::Status()>* chosen)
      : app_(app), chosen_(chosen) {}

  // `examples` are whole command lines, one to a line.
  Command Sub(const std::string& name, const std::string& summary,
              const std::string& examples);

  void Argument(const std::string& name, std::string& value,
                const std::string& help, bool required = true);
  void Arguments(const std::string& name, std::vector<std::string>& values,
                 const std::string& help, bool required = true);

  // `spelling` is like "-o,--output FILE".
  void Option(const std::string& spelling, std::string& value,
              const std::string& help, bool required = false);
  void Option(const std::string& spelling, uint64_t& value,
              const std::string& help);
  void Option(const std::string& spelling, std::optional<uint64_t>& value,
              const std::string& help);
  void Option(const std::string& spelling, Duration& value,
              const std::string& help);
  // A list with commas between its items; the option may be repeated.
  void Option(const std::string& spelling, std::vector<std::string>& values,
              const std::string& help);
  // An option that may be repeated, and whose values may hold commas.
  void Repeated(const std::string& spelling, std::vector<std::string>& values,
                const std::string& help);
  // Any other kind of value.
  void Parsed(const std::string& spelling,
              std::function<absl::Status(std::string_view)> parse,
              const std::string& help, const std::string& shown_default = "");

  void Flag(const std::string& name, bool& value, const std::string& help);

  // Lets an environment variable stand in for an option added before.
  void FromEnvironment(const std::string& option, const std::string& variable);

  // What to do if this command is chosen.
  void Action(std::function<absl::Status()> action);

 private:
  CLI::App* app_;
  std::function<absl::Status()>* chosen_;
};

struct ProgramInfo {
  std::string name;
  std::string summary;
  std::string examples;
};

// Parses the command line and runs the chosen action. Prints its error, if any,
// and returns the exit status: 0 done; 2 for bad usage and for
// kInvalidArgument, which is bad input; 1 for anything else.
int RunProgram(const ProgramInfo& info, int argc, char** argv,
               const std::function<void(Command&)>& define);

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_COMMAND_H_
