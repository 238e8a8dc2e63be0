// pushsum certs.

#include <algorithm>
#include <memory>

#include "cli/certs/issue.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/file/reader.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "net/tls/certificate.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

struct CertsFlags {
  std::string file;
  std::string dir;
  IssueOptions options;
  bool json = false;
};

const char* IssueActionName(Issued::Action action) {
  constexpr const char* kNames[] = {"kept", "created", "renewed"};
  return kNames[static_cast<int>(action)];
}

std::string IssuedAsJson(const std::string& dir,
                         const std::vector<Issued>& issued) {
  net::Json list = net::Json::array();
  for (const Issued& one : issued) {
    list.push_back(
        {{"owner", one.owner},
         {"certificate", one.stem + ".crt"},
         {"key", one.stem + ".key"},
         {"name", one.name.empty() ? net::Json() : net::Json(one.name)},
         {"action", IssueActionName(one.action)},
         {"expires", net::FormatDate(one.until)}});
  }
  return net::ToText({{"folder", dir}, {"certificates", list}}) + "\n";
}

std::string IssuedAsTable(const std::vector<Issued>& issued) {
  std::vector<std::vector<std::string>> rows = {
      {"owner", "files", "name", "expires", "action"}};
  for (const Issued& one : issued) {
    rows.push_back({one.owner, one.stem + ".{crt,key}", one.name,
                    net::FormatDate(one.until).substr(0, 10),
                    IssueActionName(one.action)});
  }
  std::string advice;
  const auto any = [&](Issued::Action action) {
    return std::ranges::find(issued, action, &Issued::action) != issued.end();
  };
  if (any(Issued::Action::kCreated)) {
    advice +=
        "\nGive each host ca.crt and its own two files, and pass --tls with "
        "their folder.\nKeep ca.key to yourself: it can make any identity.\n";
  }
  if (any(Issued::Action::kRenewed)) {
    advice += "\nCopy the new .crt files out, and run `pushsum reload`.\n";
  }
  return FormatTable(rows) + advice;
}

absl::Status MakeCertificates(const CertsFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const config::Cluster cluster,
                           config::LoadCluster(flags.file));
  PUSHSUM_ASSIGN_OR_RETURN(
      const std::vector<Issued> issued,
      IssueCertificates(cluster, flags.dir, flags.options));
  Print(flags.json ? IssuedAsJson(flags.dir, issued) : IssuedAsTable(issued));
  if (cluster.on_udp() && !flags.json) {
    Print(
        "\nFor `transport: udp`, every agent also needs the new agents.crt.\n");
  }
  return absl::OkStatus();
}

}  // namespace

void AddCerts(Command& program) {
  Command command = program.Sub(
      "certs", "Make a CA and a certificate for each program, for mutual TLS",
      "pushsum certs cluster.yaml -o certs\n"
      "pushsum certs cluster.yaml -o certs --renew --days 90");
  auto flags = std::make_shared<CertsFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Option(
      "-o,--output DIR", flags->dir,
      "The folder to write to; only the files that it lacks are added",
      /*required=*/true);
  command.Option("--days N", flags->options.days,
                 "How long new certificates last");
  command.Flag("--renew", flags->options.renew,
               "Sign every certificate again, for the same keys");
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Action([=] { return MakeCertificates(*flags); });
}

}  // namespace pushsum::cli
