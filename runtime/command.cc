#include "runtime/command.h"

#include <cmath>
#include <cstdio>
#include <new>
#include <utility>

#include "CLI/CLI.hpp"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/synchronization/mutex.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "runtime/log.h"

namespace pushsum {
namespace {

// Splits "-o,--output FILE" into the names and the placeholder.
std::pair<std::string, std::string> SplitSpelling(const std::string& spelling) {
  const size_t space = spelling.find(' ');
  if (space == std::string::npos) return {spelling, ""};
  return {spelling.substr(0, space), spelling.substr(space + 1)};
}

std::string ExamplesFooter(const std::string& examples) {
  return "Examples:\n  " + absl::StrReplaceAll(examples, {{"\n", "\n  "}});
}

// Takes 1e7 as well as 10000000.
absl::StatusOr<uint64_t> ParseWholeNumber(std::string_view text) {
  if (auto whole = config::ParseCount(text); whole.ok()) return whole;
  const double number = config::ParseNumber(text).value_or(-1);
  if (number >= 0 && number <= 0x1p53 && number == std::floor(number)) {
    return static_cast<uint64_t>(number);
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "'", std::string(text), "' is not a whole number from 0 up"));
}

template <typename Value, typename Parser>
auto Storing(Value& value, Parser parse) {
  return [&value, parse](std::string_view text) -> absl::Status {
    PUSHSUM_ASSIGN_OR_RETURN(value, parse(text));
    return absl::OkStatus();
  };
}

const CLI::App& DeepestChosen(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? app : DeepestChosen(*chosen.front());
}

std::string FullName(const CLI::App& app) {
  const CLI::App* parent = app.get_parent();
  return parent ? FullName(*parent) + " " + app.get_name() : app.get_name();
}

int ExplainUsage(const CLI::App& program, std::string problem) {
  const CLI::App& app = DeepestChosen(program);
  if (const std::vector<std::string> rest = app.remaining(); !rest.empty()) {
    std::vector<std::string> known;
    for (const CLI::App* sub : app.get_subcommands({})) {
      known.push_back(sub->get_name());
    }
    for (const CLI::Option* option : app.get_options()) {
      if (option->nonpositional()) known.push_back(option->get_name());
    }
    problem = absl::StrCat("'", rest.front(), "' is not expected here",
                           config::DidYouMean(rest.front(), known));
  }
  std::fprintf(stderr, "%s: %s\nSee '%s --help'.\n", program.get_name().c_str(),
               problem.c_str(), FullName(app).c_str());
  return 2;
}

absl::Status RunAction(const std::function<absl::Status()>& action) {
  absl::Status status;
  try {
    status = action();
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("out of memory");
  }
  if (status.ok() && (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)) {
    return absl::DataLossError("cannot write to standard output");
  }
  return status;
}

}  // namespace

Command Command::Sub(const std::string& name, const std::string& summary,
                     const std::string& examples) {
  CLI::App* sub = app_->add_subcommand(name, summary);
  sub->footer(ExamplesFooter(examples));
  app_->require_subcommand(0, 1);
  return {sub, chosen_};
}

void Command::Argument(const std::string& name, std::string& value,
                       const std::string& help, bool required) {
  app_->add_option(name, value, help)->type_name("")->required(required);
}

void Command::Arguments(const std::string& name,
                        std::vector<std::string>& values,
                        const std::string& help, bool required) {
  app_->add_option(name, values, help)->type_name("")->required(required);
}

void Command::Option(const std::string& spelling, std::string& value,
                     const std::string& help, bool required) {
  const auto [names, placeholder] = SplitSpelling(spelling);
  app_->add_option(names, value, help)
      ->type_name(placeholder)
      ->default_str(value)
      ->required(required);
}

void Command::Option(const std::string& spelling, uint64_t& value,
                     const std::string& help) {
  Parsed(spelling, Storing(value, ParseWholeNumber), help, absl::StrCat(value));
}

void Command::Option(const std::string& spelling,
                     std::optional<uint64_t>& value, const std::string& help) {
  Parsed(spelling, Storing(value, ParseWholeNumber), help);
}

void Command::Option(const std::string& spelling, Duration& value,
                     const std::string& help) {
  Parsed(spelling, Storing(value, config::ParseDuration), help,
         value == Duration(0) ? "" : config::FormatDuration(value));
}

void Command::Option(const std::string& spelling,
                     std::vector<std::string>& values,
                     const std::string& help) {
  const auto [names, placeholder] = SplitSpelling(spelling);
  app_->add_option(names, values, help)
      ->type_name(placeholder)
      ->delimiter(',')
      ->allow_extra_args(false);
}

void Command::Repeated(const std::string& spelling,
                       std::vector<std::string>& values,
                       const std::string& help) {
  const auto [names, placeholder] = SplitSpelling(spelling);
  app_->add_option(names, values, help)
      ->type_name(placeholder)
      ->allow_extra_args(false);
}

void Command::Parsed(const std::string& spelling,
                     std::function<absl::Status(std::string_view)> parse,
                     const std::string& help,
                     const std::string& shown_default) {
  const auto [names, placeholder] = SplitSpelling(spelling);
  const auto take = [parse = std::move(parse),
                     name = names](const std::string& text) {
    if (const absl::Status status = parse(text); !status.ok()) {
      throw CLI::ValidationError(name, std::string(status.message()));
    }
  };
  app_->add_option_function<std::string>(names, take, help)
      ->type_name(placeholder)
      ->default_str(shown_default);
}

void Command::Flag(const std::string& name, bool& value,
                   const std::string& help) {
  app_->add_flag(name, value, help);
}

void Command::FromEnvironment(const std::string& option,
                              const std::string& variable) {
  app_->get_option(option)->envname(variable);
}

void Command::Action(std::function<absl::Status()> action) {
  app_->callback(
      [chosen = chosen_, action = std::move(action)] { *chosen = action; });
}

int RunProgram(const ProgramInfo& info, int argc, char** argv,
               const std::function<void(Command&)>& define) {
  // Debian's Abseil tracks lock order by default, which slows all of gRPC.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  CLI::App app(info.summary, info.name);
  app.footer(ExamplesFooter(info.examples));
  app.set_version_flag("--version", info.name + " " PUSHSUM_VERSION);
  std::function<absl::Status()> chosen;
  Command root(&app, &chosen);
  define(root);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::ParseError& error) {
    return ExplainUsage(app, error.what());
  }
  if (!chosen) {
    std::fputs(app.help().c_str(), stderr);
    return 2;
  }
  const absl::Status status = RunAction(chosen);
  std::fflush(stdout);
  FinishLog(
      status.ok() ? "" : absl::StrCat(info.name, ": ", status.message(), "\n"));
  if (status.ok()) return 0;
  return absl::IsInvalidArgument(status) ? 2 : 1;
}

}  // namespace pushsum
