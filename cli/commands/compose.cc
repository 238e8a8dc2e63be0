// pushsum compose.

#include <openssl/rand.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "cli/certs/issue.h"
#include "cli/commands/commands.h"
#include "cli/compose/folder.h"
#include "cli/compose/neighbour_table.h"
#include "cli/compose/plan.h"
#include "cli/output/doubts.h"
#include "cli/output/text.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "net/tls/link_secrets.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

struct ComposeFlags {
  std::string file;
  std::string folder;
  std::string certs;
  std::string source;
  ComposeOptions options;
  bool json = false;

  std::string InFolder(const char* name) const {
    return std::filesystem::path(folder) / name;
  }
  std::string token_file() const { return InFolder("files/coordinator/token"); }
};

// Fills in the options that follow from other flags.
absl::Status CompleteComposeFlags(ComposeFlags& flags) {
  namespace fs = std::filesystem;
  ComposeOptions& options = flags.options;
  if (flags.folder.empty()) return config::Invalid("--output is empty");
  options.tls = options.tls || !flags.certs.empty();
  if (options.tls && flags.certs.empty()) flags.certs = flags.InFolder("certs");
  if ((options.tls || options.controls) && !options.swarm && geteuid() != 0) {
    options.user = static_cast<int>(geteuid());
  }
  if (options.swarm && options.base_port != ComposeOptions().base_port) {
    return config::Invalid("a stack publishes no port; leave out --base-port");
  }
  if (flags.source.empty()) return absl::OkStatus();
  if (options.swarm) {
    return config::Invalid(
        "a swarm builds no image; push one to a registry and give --image");
  }
  std::error_code error;
  if (!fs::exists(fs::path(flags.source) / "docker/Dockerfile", error)) {
    return config::Invalid(flags.source, " has no docker/Dockerfile; --build ",
                           "takes the root of pushsum's source tree");
  }
  options.build =
      fs::proximate(flags.source, fs::absolute(flags.folder, error), error);
  return absl::OkStatus();
}

absl::Status GiveIdentity(const std::string& certs, const net::Identity& whose,
                          Container& container) {
  const std::string stem = whose.FileStem();
  for (const std::string& name :
       {std::string("ca.crt"), stem + ".crt", stem + ".key"}) {
    ContainerFile& file = container.files[name];
    file.is_key = name.ends_with(".key");
    PUSHSUM_ASSIGN_OR_RETURN(file.bytes,
                             ReadBytes(absl::StrCat(certs, "/", name)));
  }
  return absl::OkStatus();
}

// The token of an earlier run stays valid.
absl::StatusOr<std::string> DashboardToken(const std::string& path) {
  if (auto kept = ReadBytes(path); kept.ok()) return kept;
  std::array<unsigned char, 16> random{};
  if (RAND_bytes(random.data(), random.size()) != 1) {
    return absl::InternalError(
        "cannot get random bytes for the dashboard's token");
  }
  return absl::BytesToHexString(
             {reinterpret_cast<const char*>(random.data()), random.size()}) +
         "\n";
}

absl::Status GiveKeys(const ComposeFlags& flags, const config::Cluster& cluster,
                      ContainerPlan& plan) {
  Container& coordinator = plan.containers.front();
  if (flags.options.controls) {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string token,
                             DashboardToken(flags.token_file()));
    coordinator.files["token"] = {token, /*is_key=*/true};
  }
  if (!flags.options.tls) return absl::OkStatus();
  PUSHSUM_RETURN_IF_ERROR(IssueCertificates(cluster, flags.certs).status());
  for (Container& container : plan.containers) {
    PUSHSUM_RETURN_IF_ERROR(
        GiveIdentity(flags.certs, container.identity, container));
    if (cluster.on_udp() &&
        container.identity.role == net::Identity::Role::kAgent) {
      PUSHSUM_ASSIGN_OR_RETURN(
          container.files[net::kAgentsFile].bytes,
          ReadBytes(absl::StrCat(flags.certs, "/", net::kAgentsFile)));
    }
  }
  if (!flags.options.controls) return absl::OkStatus();
  return GiveIdentity(flags.certs, net::Identity::Operator(), coordinator);
}

std::string ShellWord(const std::string& word) {
  const bool plain = std::ranges::all_of(word, [](char c) {
    return absl::ascii_isalnum(c) || absl::StrContains("_-./", c);
  });
  return plain ? word : "'" + absl::StrReplaceAll(word, {{"'", "'\\''"}}) + "'";
}

std::string ComposeNextSteps(const ComposeFlags& flags,
                             const ContainerPlan& plan) {
  const ComposeOptions& options = flags.options;
  const std::string file = flags.InFolder(ServicesFileName(options));
  std::string text = absl::StrCat("Wrote ", file, " for ",
                                  Counted(plan.containers.size(), "container"),
                                  ". Start them with:\n");
  if (options.swarm) {
    absl::StrAppend(&text, "  docker stack deploy -c ", ShellWord(file),
                    " pushsum\n");
  } else {
    const auto& ports = plan.containers.front().ports;
    absl::StrAppend(&text, "  docker compose -f ", ShellWord(file),
                    " up -d\n  pushsum wait");
    if (ports[0].host != ports[0].inside) {
      absl::StrAppend(&text, " --coordinator 127.0.0.1:", ports[0].host);
    }
    if (options.tls) absl::StrAppend(&text, " --tls ", ShellWord(flags.certs));
    absl::StrAppend(&text, "\nThe dashboard will be at http://127.0.0.1:",
                    ports[1].host, "\n");
  }
  if (options.controls) {
    absl::StrAppend(&text, "The dashboard's token is in ", flags.token_file(),
                    "\n");
  }
  return text;
}

std::string ComposeJson(const ComposeFlags& flags, const ContainerPlan& plan) {
  nlohmann::ordered_json services = nlohmann::ordered_json::array();
  for (const Container& container : plan.containers) {
    nlohmann::ordered_json service = {{"name", container.name}};
    if (!container.identity.agent.empty()) {
      service["id"] = container.identity.agent;
    }
    if (!container.ports.empty()) {
      service["address"] = absl::StrCat("127.0.0.1:", container.ports[0].host);
    }
    services.push_back(std::move(service));
  }
  return net::ToText({{"file", flags.InFolder(ServicesFileName(flags.options))},
                      {"services", services}}) +
         "\n";
}

absl::Status Compose(ComposeFlags flags) {
  PUSHSUM_RETURN_IF_ERROR(CompleteComposeFlags(flags));
  PUSHSUM_ASSIGN_OR_RETURN(const config::Cluster cluster,
                           LoadAndWarn(flags.file));
  PUSHSUM_RETURN_IF_ERROR(CheckFolderIsOurs(flags.folder, flags.options));
  PUSHSUM_ASSIGN_OR_RETURN(ContainerPlan plan,
                           PlanContainers(cluster, flags.options));
  PUSHSUM_RETURN_IF_ERROR(GiveKeys(flags, cluster, plan));
  PUSHSUM_RETURN_IF_ERROR(WriteFolder(flags.folder, plan, flags.options));
  if (const std::string warning =
          flags.options.swarm ? "" : NeighbourTableWarning(cluster);
      !warning.empty()) {
    std::fprintf(stderr, "warning: %s\n", warning.c_str());
  }
  Print(flags.json ? ComposeJson(flags, plan) : ComposeNextSteps(flags, plan));
  return absl::OkStatus();
}

}  // namespace

void AddCompose(Command& program) {
  Command command = program.Sub(
      "compose",
      "Write a Compose file or a swarm stack with a container for each agent",
      "pushsum compose cluster.yaml -o fleet\n"
      "pushsum compose cluster.yaml -o fleet --tls --dashboard-controls\n"
      "pushsum compose cluster.yaml -o stack --swarm --tls --image "
      "registry.example/pushsum");
  auto flags = std::make_shared<ComposeFlags>();
  ComposeOptions& options = flags->options;
  command.Argument("FILE", flags->file, "The cluster file");
  command.Option("-o,--output DIR", flags->folder, "The folder to write",
                 /*required=*/true);
  command.Flag("--swarm", options.swarm,
               "Write a stack for `docker stack deploy`");
  command.Flag("--tls", options.tls,
               "Use mutual TLS, with certificates made in the folder's certs/");
  command.Option("--certs DIR", flags->certs,
                 "Use mutual TLS, with the certificates or the CA kept here");
  command.Flag("--dashboard-controls", options.controls,
               "Let the dashboard change faults, for whoever has its token");
  command.Option("--base-port PORT", options.base_port,
                 "The coordinator's port on the host; the others move with it");
  command.Option("--image NAME", options.image,
                 "The image to run; by default $PUSHSUM_IMAGE, or pushsum");
  command.Option("--build DIR", flags->source,
                 "Have Compose build the image from this source tree");
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Action([=] { return Compose(*flags); });
}

}  // namespace pushsum::cli
