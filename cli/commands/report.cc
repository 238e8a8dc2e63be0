// pushsum report.

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "cli/commands/commands.h"
#include "cli/output/doubts.h"
#include "cli/output/text.h"
#include "cli/report/page.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

struct ReportFlags {
  std::string file;
  std::string output = "report.html";
  std::vector<std::string> losses;
  uint64_t seeds = analysis::SweepOptions().seeds;
  std::optional<uint64_t> rounds;
  bool json = false;
};

absl::StatusOr<analysis::SweepOptions> SweepOptionsOf(
    const ReportFlags& flags) {
  constexpr uint64_t kMostSeeds = 1000;
  if (flags.seeds == 0 || flags.seeds > kMostSeeds) {
    return config::Invalid("--seeds is ", flags.seeds, "; write 1 to ",
                           kMostSeeds);
  }
  if (flags.rounds == 0U) {
    return config::Invalid("--rounds is 0; write 1 or more");
  }
  analysis::SweepOptions options = {.seeds = flags.seeds,
                                    .rounds = flags.rounds};
  if (!flags.losses.empty()) options.losses.clear();
  for (const std::string& text : flags.losses) {
    PUSHSUM_ASSIGN_OR_RETURN(
        const double loss,
        config::Place{"--loss"}.Locate(config::ParseProbability(text)));
    if (std::ranges::count(options.losses, loss) == 0) {
      options.losses.push_back(loss);
    }
  }
  return options;
}

// The CSV's name is not one that the user typed, and tables of inputs and data
// end in .csv too. So only an earlier report's is replaced.
absl::StatusOr<std::filesystem::path> CsvBeside(std::filesystem::path page) {
  if (page.extension() != ".html" && page.extension() != ".htm") {
    return config::Invalid("--output is ", config::Quoted(page.string()),
                           "; give a name that ends in .html");
  }
  std::error_code error;
  if (page.has_parent_path() &&
      !std::filesystem::is_directory(page.parent_path(), error)) {
    return config::Invalid("cannot write ", page.string(),
                           "; create its folder first");
  }
  const std::filesystem::path csv = page.replace_extension(".csv");
  const absl::StatusOr<std::string> old = ReadBytes(csv);
  if (old.ok() && !old->empty() && !old->starts_with(ReportCsv({}))) {
    return config::Invalid(csv.string(), " is not from a report and would be ",
                           "overwritten; choose another name with --output");
  }
  return csv;
}

absl::Status WriteReport(const ReportFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const auto options, SweepOptionsOf(flags));
  PUSHSUM_ASSIGN_OR_RETURN(const auto csv, CsvBeside(flags.output));
  PUSHSUM_ASSIGN_OR_RETURN(const config::Cluster cluster,
                           LoadAndWarn(flags.file));
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto experiments,
      analysis::RunExperiments(cluster, options, [](const std::string& title) {
        std::fprintf(stderr, "%s...\n", title.c_str());
      }));
  PUSHSUM_RETURN_IF_ERROR(WriteAtomically(csv, ReportCsv(experiments)));
  PUSHSUM_RETURN_IF_ERROR(WriteAtomically(
      flags.output,
      ReportPage(cluster, experiments, options.seeds, csv.filename())));
  Print(flags.json
            ? net::ToText({{"page", flags.output}, {"csv", csv.string()}})
            : "wrote " + flags.output + " and " + csv.string());
  Print("\n");
  return absl::OkStatus();
}

}  // namespace

void AddReport(Command& program) {
  Command command = program.Sub(
      "report", "Compare algorithms across loss rates in one HTML page",
      "pushsum report cluster.yaml\n"
      "pushsum report cluster.yaml --loss 10%,50% --seeds 21 -o sweep.html");
  auto flags = std::make_shared<ReportFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Option("-o,--output FILE", flags->output,
                 "Where to write the page; the CSV goes beside it");
  command.Option("--loss P[,P...]", flags->losses,
                 "The loss rates to sweep, in place of 0, 30%, 60% and 90%");
  command.Option("--seeds N", flags->seeds,
                 "How many runs to make at each loss rate");
  command.Option(
      "--rounds N", flags->rounds,
      "The most rounds in a run; by default, as many as take a few seconds");
  command.Flag("--json", flags->json,
               "Print the paths of the page and the CSV as JSON");
  command.Action([=] { return WriteReport(*flags); });
}

}  // namespace pushsum::cli
