#include "cli/compose/services.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "config/text/errors.h"
#include "config/yaml/writer.h"
#include "core/random.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

using absl::StrAppend;

// The most that a swarm takes as one config or secret.
constexpr size_t kMaxSwarmFileBytes = size_t{500} * 1000;

// Text that neither YAML nor Compose's variables will read as anything else.
std::string ComposeText(const std::string& text) {
  std::string quoted =
      config::YamlValue::Text(absl::StrReplaceAll(text, {{"$", "$$"}}))
          .ToString();
  quoted.pop_back();
  return quoted;
}

std::string ComposeWords(const std::vector<std::string>& words) {
  return absl::StrJoin(words, ", ", [](std::string* out, const auto& word) {
    *out += ComposeText(word);
  });
}

std::string ServicesHeading(const ComposeOptions& options) {
  std::string text = absl::StrCat(
      kServicesMark, ", which replaces it and files/ when run again.\n");
  if (!options.tls) {
    StrAppend(&text,
              "#\n"
              "# Every program runs with --insecure: whoever can reach one can "
              "read it and\n"
              "# change its inputs. ",
              options.swarm ? "No port is published."
                            : "Ports are published on 127.0.0.1 only.",
              "\n# `pushsum compose --tls` uses mutual TLS instead.\n");
  }
  return text + (options.swarm ? "\nversion: \"3.8\"\n" : "");
}

// What all services have in common, under two anchors.
std::string CommonSettings(const ComposeOptions& options) {
  std::string text =
      absl::StrCat("\nx-program: &program\n  image: ",
                   options.image.empty() ? "${PUSHSUM_IMAGE:-pushsum}"
                                         : ComposeText(options.image),
                   "\n");
  if (!options.build.empty()) text += "  pull_policy: never\n";
  if (options.user != kImageUser) {
    StrAppend(&text, "  user: \"", options.user, ":", kImageUser,
              "\"  # The owner of the keys.\n");
  }
  text +=
      "  read_only: true\n"
      "  cap_drop: [ALL]\n"
      "  # Do not ask the outside world for a peer that is down.\n"
      "  dns: [127.0.0.1]\n";
  text += options.swarm ? "  deploy:\n"
                          "    endpoint_mode: dnsrr\n"
                          "    restart_policy: {condition: any, delay: 1s}\n"
                          "    placement:\n"
                          "      preferences: [{spread: node.id}]\n"
                        : "  security_opt: [\"no-new-privileges:true\"]\n"
                          "  restart: unless-stopped\n";
  return text +
         "\nx-health: &health\n"
         "  interval: 5s\n"
         "  timeout: 10s\n"
         "  retries: 6\n"
         "  start_period: 60s\n";
}

std::string ServiceOpening(const Container& container,
                           const ComposeOptions& options) {
  std::string text =
      absl::StrCat("  ", container.name, ":\n    <<: *program\n");
  if (container.dials_out) text += "    dns: []\n";
  // One service builds the image for all. It is the first, which is where
  // docker-compose 1.29 starts to look for images.
  if (!options.build.empty() &&
      container.identity.role == net::Identity::Role::kCoordinator) {
    StrAppend(&text, "    build:\n      context: ", ComposeText(options.build),
              "\n      dockerfile: docker/Dockerfile\n      args:\n"
              "        BASE: ${PUSHSUM_BASE:-debian:12-slim}\n");
  }
  std::vector<std::string> lines;
  lines.reserve(container.command.size());
  for (const auto& flag : container.command) {
    lines.push_back(ComposeWords(flag));
  }
  StrAppend(&text, "    command: [", absl::StrJoin(lines, ",\n      "),
            "]\n    healthcheck:\n      <<: *health\n      test: [CMD, ",
            ComposeWords(container.health_check), "]\n");
  if (container.ports.empty()) return text;
  const auto publish = [](std::string* out, const Container::Port& port) {
    StrAppend(out, "\"127.0.0.1:", port.host, ":", port.inside, "\"");
  };
  return absl::StrCat(text, "    ports: [",
                      absl::StrJoin(container.ports, ", ", publish), "]\n");
}

// Collects what the services mount, to declare it at the file's end.
class ServiceMounts {
 public:
  explicit ServiceMounts(const ContainerPlan& plan) : plan_(plan) {}

  // Whole folders are mounted, so that a file replaced on the host shows.
  std::string ForCompose(const Container& container) {
    std::string text = absl::StrCat(
        "    volumes:\n      - ./files/shared:", kSharedMount, ":ro,z\n");
    if (!container.files.empty()) {
      StrAppend(&text, "      - ./files/", container.name, ":", kOwnMount,
                ":ro,z\n");
    }
    return text + StateVolume(container);
  }

  absl::StatusOr<std::string> ForSwarm(const Container& container) {
    PUSHSUM_ASSIGN_OR_RETURN(
        const std::string shared,
        Declare("shared", "cluster.yaml", plan_.shared_cluster, configs_));
    std::string text =
        absl::StrCat("    configs:\n      - {source: ", shared,
                     ", target: ", kSharedMount, "/cluster.yaml}\n");
    if (!container.files.empty()) text += "    secrets:\n";
    for (const auto& [name, file] : container.files) {
      PUSHSUM_ASSIGN_OR_RETURN(
          const std::string secret,
          Declare(container.name, name, file.bytes, secrets_));
      StrAppend(&text, "      - {source: ", secret, ", target: ", kOwnMount,
                "/", name, ", uid: \"", kImageUser, "\", mode: 0400}\n");
    }
    const std::string state = StateVolume(container);
    return state.empty() ? text : absl::StrCat(text, "    volumes:\n", state);
  }

  std::string Declarations() const {
    return Section("configs", configs_) + Section("secrets", secrets_) +
           Section("volumes", volumes_);
  }

 private:
  using Lines = std::vector<std::string>;

  static std::string Section(const char* name, const Lines& lines) {
    if (lines.empty()) return "";
    return absl::StrCat("\n", name, ":\n", absl::StrJoin(lines, ""));
  }

  std::string StateVolume(const Container& container) {
    if (container.identity.role != net::Identity::Role::kAgent) return "";
    volumes_.push_back(absl::StrCat("  ", container.name, ":\n"));
    return absl::StrCat("      - ", container.name, ":", kStateMount, "\n");
  }

  // A swarm never changes a config or secret, so new content needs a new name.
  static absl::StatusOr<std::string> Declare(const std::string& folder,
                                             const std::string& file,
                                             const std::string& bytes,
                                             Lines& section) {
    const std::string path = absl::StrCat("files/", folder, "/", file);
    if (bytes.size() > kMaxSwarmFileBytes) {
      return config::Invalid(
          path, " would have ", bytes.size(), " bytes, and a swarm carries at ",
          "most ", kMaxSwarmFileBytes, "; leave out --swarm, or run one agent ",
          "per host beside its data");
    }
    std::string name = absl::StrFormat(
        "%s-%016x", file.substr(file.rfind('.') + 1), Mix(Mix(0, path), bytes));
    std::string line = absl::StrCat("  ", name, ": {file: ./", path, "}\n");
    if (std::ranges::find(section, line) == section.end()) {
      section.push_back(std::move(line));
    }
    return name;
  }

  const ContainerPlan& plan_;
  Lines configs_;
  Lines secrets_;
  Lines volumes_;
};

}  // namespace

absl::StatusOr<std::string> WriteServices(const ContainerPlan& plan,
                                          const ComposeOptions& options) {
  ServiceMounts mounts(plan);
  std::vector<std::string> services;
  for (const Container& container : plan.containers) {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string mounted,
                             options.swarm ? mounts.ForSwarm(container)
                                           : mounts.ForCompose(container));
    services.push_back(ServiceOpening(container, options) + mounted);
  }
  return absl::StrCat(
      ServicesHeading(options), CommonSettings(options), "\nservices:\n",
      absl::StrJoin(services, "\n"), mounts.Declarations(),
      options.swarm
          ? "\nnetworks:\n  default: {driver: overlay, attachable: true}\n"
          : "");
}

}  // namespace pushsum::cli
