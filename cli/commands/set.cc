// pushsum set.

#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <thread>

#include "cli/client/agent_client.h"
#include "cli/client/feed.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/text/errors.h"
#include "config/text/limits.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

constexpr int kFeedTickMs = 100;

struct SetFlags {
  ClientFlags client;
  AgentChoice agent;
  std::vector<std::string> values;
  Duration timeout = std::chrono::seconds(30);
  bool json = false;
};

// Cuts standard input into lines for a feed, and never waits long for one.
class LineSource {
 public:
  explicit LineSource(Feed& feed) : feed_(feed) {}

  // Passes on the lines that have come. Returns whether there may be more.
  absl::StatusOr<bool> Read() {
    pollfd input = {STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, kFeedTickMs) <= 0) return true;
    std::array<char, 1 << 16> block;
    const ssize_t size = read(STDIN_FILENO, block.data(), block.size());
    if (size < 0) {
      if (errno == EINTR || errno == EAGAIN) return true;
      return absl::DataLossError("cannot read standard input: " + LastError());
    }
    for (const char c : std::string_view(block.data(), size)) {
      if (c == '\n') {
        EndLine();
      } else if (line_.size() <= config::kMaxInputFileBytes) {
        line_ += c;
      }
    }
    if (size == 0) EndLine();
    return size > 0;
  }

 private:
  void EndLine() {
    const std::string origin = absl::StrCat("standard input:", ++lines_);
    absl::StatusOr<config::NamedInput> input =
        line_.size() > config::kMaxInputFileBytes
            ? config::Invalid("the line is too long")
            : config::ParseInputLine(line_);
    line_.clear();
    if (!input.ok()) {
      feed_.Refuse(origin, std::string(input.status().message()));
    } else if (!input->empty()) {
      feed_.Add(*std::move(input), origin, Now());
    }
  }

  Feed& feed_;
  std::string line_;
  uint64_t lines_ = 0;
};

void PrintTaken(const SetFlags& flags, uint64_t inputs, uint64_t refused) {
  Print(flags.json ? net::ToText({{"id", flags.agent.id},
                                  {"inputs", inputs},
                                  {"refused", refused}}) +
                         "\n"
                   : config::Concat(flags.agent.id, " took ",
                                    Counted(inputs, "input"), "\n"));
}

absl::Status FeedFromStandardInput(const SetFlags& flags,
                                   const AgentClient& agent) {
  Feed feed(agent, [](const std::string& text) {
    std::fprintf(stderr, "pushsum: %s\n", text.c_str());
  });
  LineSource source(feed);
  for (bool more = true; more;) {
    PUSHSUM_ASSIGN_OR_RETURN(more, source.Read());
    PUSHSUM_RETURN_IF_ERROR(feed.Tend(/*look=*/!more));
  }
  for (const Instant deadline = Now() + flags.timeout; !feed.delay().ok();) {
    if (Now() >= deadline) {
      return absl::UnavailableError(absl::StrCat(
          "the last input was not delivered: ", feed.delay().message()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(kFeedTickMs));
    PUSHSUM_RETURN_IF_ERROR(feed.Tend());
  }
  PrintTaken(flags, feed.taken(), feed.refused());
  if (feed.refused() == 0) return absl::OkStatus();
  return config::Invalid("not everything was taken; see the ",
                         Counted(feed.refused(), "refusal"), " above");
}

absl::Status SetOneInput(const SetFlags& flags, const AgentClient& agent,
                         const config::NamedInput& input) {
  PUSHSUM_ASSIGN_OR_RETURN(
      const v1::InputsTaken taken,
      agent.client().Call(agent.agent(), &v1::Agent::Stub::SetInput,
                          EncodeInput(input), flags.timeout));
  if (taken.refused().empty()) {
    PrintTaken(flags, taken.count(), 0);
    return absl::OkStatus();
  }
  std::string why;
  for (const v1::RefusedReading& refusal : taken.refused())
    why += (why.empty() ? "" : "; ") + Printable(refusal.reason());
  const bool took_some = std::cmp_less(
      taken.refused_size(), input.values.size() + input.readings.size());
  return config::Invalid(why, took_some ? "; the others were taken" : "");
}

absl::Status SetInput(const SetFlags& flags) {
  if (flags.agent.id.empty()) return config::Invalid("the agent's id is empty");
  const bool streaming = flags.values == std::vector<std::string>{"-"};
  config::NamedInput input;
  if (!streaming) {
    PUSHSUM_ASSIGN_OR_RETURN(input, config::ParseInputWords(flags.values));
  }
  // Inputs go straight to the agent: the coordinator only says where it is.
  PUSHSUM_ASSIGN_OR_RETURN(const AgentClient agent,
                           AgentClient::Open(flags.client, flags.agent));
  return streaming ? FeedFromStandardInput(flags, agent)
                   : SetOneInput(flags, agent, input);
}

}  // namespace

void AddSet(Command& program) {
  Command command = program.Sub(
      "set", "Change an agent's input, or its demand, while it runs",
      "pushsum set north 22.5\n"
      "pushsum set robot3 1.5 -0.25\n"
      "pushsum set north temperature=22 humidity=null\n"
      "read-sensor | pushsum set north - --address 127.0.0.1:7400");
  auto flags = std::make_shared<SetFlags>();
  command.Argument("AGENT", flags->agent.id, "The agent's id");
  command.Arguments(
      "VALUE", flags->values,
      "One number for each coordinate, or a summary's NAME=X and NAME=null, or "
      "- to read an input from each line of standard input");
  flags->agent.AddTo(command);
  command.Option("--timeout DURATION", flags->timeout,
                 "Give up if the last input takes this long to deliver");
  command.Flag("--json", flags->json, "Print one JSON object");
  flags->client.AddTo(command);
  command.Action([=] { return SetInput(*flags); });
}

}  // namespace pushsum::cli
