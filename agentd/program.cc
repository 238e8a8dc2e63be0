#include "agentd/program.h"

#include <filesystem>

#include "absl/strings/str_split.h"
#include "agentd/daemon.h"
#include "config/file/reader.h"
#include "config/text/names.h"
#include "core/status_macros.h"
#include "net/status/metrics.h"
#include "runtime/process.h"
#include "runtime/supervisor.h"

namespace pushsum::agentd {
namespace {

// The agent's certificate is for its id as the cluster file spells it, and is
// needed before the file is read in earnest. That reading reports any error.
std::string IdAsInFile(const AgentFlags& flags) {
  std::error_code ignored;
  if (config::Composed(flags.id) == config::Decomposed(flags.id) ||
      !std::filesystem::is_regular_file(flags.daemon.config, ignored)) {
    return flags.id;
  }
  const auto cluster = config::LoadCluster(flags.daemon.config);
  if (!cluster.ok()) return flags.id;
  const auto self = config::FindAgent(*cluster, flags.id);
  return self.ok() ? cluster->agents[*self].id : flags.id;
}

absl::Status RunAgent(AgentFlags flags) {
  flags.id = IdAsInFile(flags);
  if (flags.input && !flags.input_file.empty()) {
    return absl::InvalidArgumentError("give --input or --input-file, not both");
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      const net::Security security,
      net::PrepareDaemon(flags.daemon, net::Identity::Agent(flags.id)));
  Daemon daemon(flags, security);
  PUSHSUM_RETURN_IF_ERROR(daemon.Start());
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto metrics,
      net::ServeMetrics(daemon.endpoint().metrics, security, [&] {
        return net::FormatMetrics(daemon.Status(/*with_evidence=*/false));
      }));
  AwaitStartSignal();
  daemon.Release();
  net::ServeUntilStopped(
      security, [&] { return daemon.Reload(); },
      [&] { return daemon.DoChores(); });
  return absl::OkStatus();
}

absl::Status ParseInputFlag(std::string_view text,
                            std::optional<config::NamedInput>& input) {
  std::vector<std::string> words;
  if (text != "none") words = absl::StrSplit(std::string(text), ',');
  PUSHSUM_ASSIGN_OR_RETURN(input, config::ParseInputWords(words));
  return absl::OkStatus();
}

}  // namespace

int Main(int argc, char** argv) {
  const ProgramInfo info = {
      "pushsum-agentd",
      "Runs one agent of a cluster. SIGHUP reloads the cluster file; SIGTERM "
      "leaves the cluster.",
      "pushsum-agentd --config cluster.yaml --id north\n"
      "pushsum-agentd --config cluster.yaml --id north --input 21.5 "
      "--listen 0.0.0.0:7400 --tls certs --state-dir state"};
  AgentFlags flags;
  return RunProgram(info, argc, argv, [&](Command& command) {
    command.Option("--id ID", flags.id, "This agent's id in the cluster file",
                   /*required=*/true);
    flags.daemon.AddTo(command);
    command.Parsed(
        "--input X[,Y...]",
        [&](std::string_view text) {
          return ParseInputFlag(text, flags.input);
        },
        "This agent's input, in place of the cluster file's: numbers, a "
        "summary's NAME=X, or none");
    command.Option("--input-file FILE", flags.input_file,
                   "A file that holds the input; changes are followed");
    command.Option("--data FILE", flags.data,
                   "This agent's rows, in place of the cluster file's");
    command.Option("--features N", flags.features,
                   "The number of features in all agents' data together");
    command.Option(
        "--classes NEG,POS", flags.classes,
        "The two labels in all agents' data, the negative one first");
    command.Option(
        "--state-dir DIR", flags.state_dir,
        "Keep the latest input and any progress here across restarts");
    command.Action([&] { return ForSupervisor(RunAgent(flags)); });
  });
}

}  // namespace pushsum::agentd
