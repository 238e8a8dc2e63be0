#include "cli/client/client.h"

#include <algorithm>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "config/file/reader.h"
#include "config/file/roster.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

// How long the coordinator may be out of reach before that is an error.
constexpr Duration kCoordinatorPatience = std::chrono::seconds(2);

}  // namespace

void ClientFlags::AddTo(Command& command) {
  command.Option("--coordinator HOST:PORT", coordinator,
                 "The address of the cluster's coordinator");
  command.FromEnvironment("--coordinator", "PUSHSUM_COORDINATOR");
  command.Option("--tls DIR", tls_dir,
                 "The folder with ca.crt, operator.crt and operator.key");
  command.FromEnvironment("--tls", "PUSHSUM_TLS");
}

absl::StatusOr<Client> Client::Open(const ClientFlags& flags) {
  PUSHSUM_RETURN_IF_ERROR(config::ParseHostPort(flags.coordinator).status());
  PUSHSUM_ASSIGN_OR_RETURN(net::Security security,
                           net::Security::Load({.tls_dir = flags.tls_dir},
                                               net::Identity::Operator()));
  return Client({flags.coordinator, net::Identity::Coordinator()},
                std::move(security));
}

absl::Status Client::Explain(const net::Destination& destination,
                             const grpc::Status& status) const {
  if (status.error_code() != grpc::UNAVAILABLE &&
      status.error_code() != grpc::DEADLINE_EXCEEDED) {
    return net::FromGrpc(status);
  }
  std::string text = absl::StrCat(
      "cannot reach ", destination.identity.Describe(), " at ",
      destination.address, ": ",
      net::ExplainFailure(destination, security_, status, /*wait=*/true));
  if (destination == coordinator_ &&
      absl::StrContains(status.error_message(), "Connection refused")) {
    text += "; start a cluster with `pushsum up FILE`, or give --coordinator";
  }
  return absl::UnavailableError(text);
}

absl::StatusOr<v1::ClusterStatus> Client::Status(
    uint32_t max_coordinates) const {
  v1::StatusRequest request;
  request.set_max_coordinates(max_coordinates);
  return Call(coordinator_, &v1::Coordinator::Stub::GetStatus, request);
}

absl::Status Client::Follow(
    const Following& how,
    const std::function<bool(const v1::ClusterStatus&)>& see) const {
  const auto cancelled = [&] { return how.cancelled && how.cancelled->load(); };
  v1::StatusRequest request;
  request.set_max_coordinates(how.max_coordinates);
  for (Instant reached = Now(); !cancelled();) {
    v1::Coordinator::Stub stub(Dial(
        coordinator_, std::min(how.deadline - Now(), net::kLongestLookUp)));
    grpc::ClientContext context;
    if (how.deadline != Instant::max()) {
      context.set_deadline(After(how.deadline - Now()));
    }
    const auto stream = stub.Watch(&context, request);
    bool done = false;
    for (v1::ClusterStatus status; !done && stream->Read(&status);) {
      reached = Now();
      done = cancelled() || !see(status);
    }
    if (done) context.TryCancel();
    const grpc::Status end = stream->Finish();
    if (done) break;
    if (end.error_code() == grpc::DEADLINE_EXCEEDED) return net::FromGrpc(end);
    // Docker's port proxy accepts and closes until its container listens.
    const bool starting =
        absl::StrContains(end.error_message(), "Socket closed") ||
        absl::StrContains(end.error_message(), "reset by peer");
    if (Now() - reached > kCoordinatorPatience * (starting ? 5 : 1) ||
        Now() > how.deadline) {
      return Explain(coordinator_, end);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return absl::OkStatus();
}

absl::StatusOr<net::Destination> FindAgent(const v1::ClusterStatus& status,
                                           const std::string& id) {
  const auto found =
      config::FindByName(status.agents(), id, &v1::AgentStatus::id);
  if (found != status.agents().end()) {
    return net::Destination{found->address(),
                            net::Identity::Agent(found->id())};
  }
  std::vector<std::string> ids;
  for (const v1::AgentStatus& agent : status.agents())
    ids.push_back(agent.id());
  return config::UnknownAgent(ids, id);
}

}  // namespace pushsum::cli
