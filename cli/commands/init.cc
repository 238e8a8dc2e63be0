// pushsum init.

#include <filesystem>
#include <memory>
#include <string_view>

#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/file/grid_writer.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "core/status_macros.h"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

constexpr std::string_view kStarterHeading =
    R"(# A pushsum cluster. `pushsum check` describes it and `pushsum run` runs it.
name: starter

)";

constexpr std::string_view kStarterAverage =
    R"(# An input is a number, or a list of numbers of the same length for everyone.
# An agent may also have `weight: 2`, `input-file: north.txt` to follow a file,
# and `address: north.lan:7400` when it runs on a host of its own.
agents:
  - {id: north, input: 21.5}
  - {id: south, input: 19}
  - {id: east, input: 23}
  - {id: shed, input: 12.5}

task:
  kind: average
  tolerance: 1e-9  # Relative to the answer.
)";

constexpr std::string_view kStarterMinimize =
    R"(# Each agent has a point, and together they find the geometric median: the point
# with the least total distance to them. To fit a model instead, give each agent
# `data: FILE` (LIBSVM or CSV) in place of its input, and the task a cost such
# as {loss: logistic, l2: 0.01}.
agents:
  - {id: north, input: [0, 4]}
  - {id: south, input: [0, -2]}
  - {id: east, input: [5, 1]}
  - {id: shed, input: [-3, 1]}

task:
  kind: minimize
  cost: {loss: distance}
  algorithm: auto  # `pushsum check` says which it takes, and why.
)";

constexpr std::string_view kStarterDispatch =
    R"(# The agents find the price at which the generators meet the total demand. An
# output p, between min and max, costs quadratic * p^2 + linear * p + constant.
# A cost may also be `points: [[0, 0], [40, 800], [90, 2300]]`, which are pairs
# of an output and its cost, and an agent may have a list of `generators`.
agents:
  - {id: north, generator: {quadratic: 0.01, linear: 2, min: 0, max: 200}}
  - {id: south, generator: {quadratic: 0.02, linear: 1, min: 10, max: 150}}
  - {id: east, demand: 120}
  - {id: shed, demand: 55}

task:
  kind: dispatch
)";

constexpr std::string_view kStarterNetwork = R"(
# Links go one way, and every agent must be able to reach every other. In place
# of `links`, write `file: links.csv` (or GraphML, or GML), or `kind: ring` (or
# line, star, grid, complete, exponential, random).
topology:
  links:
    - north -> south
    - south -> east
    - east <-> shed
    - shed -> north
  membership: heal  # Carry on without lost agents; `fixed` waits for them.

# Faults to try it under. Remove this section for a real network: with it, every
# link runs through pushsum-proxy.
faults:
  seed: 1
  loss: 30%
  links:
    north -> south: {loss: 60%, delay: 2ms}
)";

struct InitFlags {
  std::string file = "cluster.yaml";
  std::string_view task;  // Empty unless --task is given.
  std::string from;
};

absl::Status ChooseStarter(std::string_view kind, InitFlags& flags) {
  if (kind == "minimize") {
    flags.task = kStarterMinimize;
  } else if (kind == "dispatch") {
    flags.task = kStarterDispatch;
  } else if (kind == "average") {
    flags.task = kStarterAverage;
  } else {
    return config::Invalid(config::Quoted(kind),
                           " is not average, minimize or dispatch");
  }
  return absl::OkStatus();
}

absl::Status WriteNewFile(const InitFlags& flags, const std::string& text) {
  if (flags.file == "-") {
    Print(text);
    return absl::OkStatus();
  }
  std::error_code ignored;
  if (std::filesystem::exists(
          std::filesystem::symlink_status(flags.file, ignored))) {
    return config::Invalid(flags.file,
                           " exists already; name a new file, or remove it");
  }
  PUSHSUM_RETURN_IF_ERROR(WriteAtomically(flags.file, text));
  Print(config::Concat("Wrote ", flags.file,
                       ". Edit it, or give it to `pushsum run` as it is.\n"));
  return absl::OkStatus();
}

absl::Status WriteStarter(const InitFlags& flags) {
  const std::string_view task =
      flags.task.empty() ? kStarterAverage : flags.task;
  return WriteNewFile(flags,
                      config::Concat(kStarterHeading, task, kStarterNetwork));
}

absl::Status WriteCase(const InitFlags& flags) {
  if (!flags.task.empty() && flags.task != kStarterDispatch) {
    return config::Invalid("--from makes a dispatch; remove --task");
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      const std::string source,
      config::ReadText(flags.from, config::kMaxTopologyFileBytes));
  PUSHSUM_ASSIGN_OR_RETURN(const config::PowerGrid grid,
                           config::ParsePowerGrid(source, flags.from));
  const std::string text = config::WritePowerGrid(grid);
  if (text.size() > config::kMaxClusterFileBytes) {
    return config::Place{flags.from}.Error(
        "its cluster file would pass the limit of ",
        config::kMaxClusterFileBytes / config::kMebibyte,
        " MiB; use a smaller case");
  }
  PUSHSUM_RETURN_IF_ERROR(WriteNewFile(flags, text));
  if (flags.file != "-") Print(config::DescribePowerGrid(grid) + "\n");
  return absl::OkStatus();
}

}  // namespace

void AddInit(Command& program) {
  Command command =
      program.Sub("init", "Write a commented cluster file to start from",
                  "pushsum init\npushsum init grid.yaml --task dispatch\n"
                  "pushsum init grid.yaml --from case30.m");
  auto flags = std::make_shared<InitFlags>();
  command.Argument("FILE", flags->file,
                   "The file to write, cluster.yaml by default; - prints it",
                   /*required=*/false);
  command.Parsed(
      "--task KIND",
      [=](std::string_view kind) { return ChooseStarter(kind, *flags); },
      "average, minimize or dispatch", "average");
  command.Option("--from CASE", flags->from,
                 "Convert this MATPOWER case into a dispatch, ignoring its "
                 "line limits and losses");
  command.Action([=] {
    return flags->from.empty() ? WriteStarter(*flags) : WriteCase(*flags);
  });
}

}  // namespace pushsum::cli
