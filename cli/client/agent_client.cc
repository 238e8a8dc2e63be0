#include "cli/client/agent_client.h"

#include <thread>

#include "absl/strings/str_cat.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

constexpr Duration kTimeToBeginListening = std::chrono::seconds(2);

constexpr char kTooOldToProve[] =
    "the agent runs version 0.1, which cannot prove an answer; upgrade it, or "
    "ask the coordinator";

// Whom to expect at the chosen address. A certificate is for one spelling of an
// id's accents, which may not be the one that was typed.
net::Identity IdentityOf(const Client& client, const AgentChoice& choice) {
  if (choice.id.empty()) return client.security().AgentAt(choice.address);
  const std::string composed = config::Composed(choice.id);
  const std::string decomposed = config::Decomposed(choice.id);
  if (composed != decomposed) {
    const std::string shown =
        client.security().AgentAt(choice.address).CertificateName();
    for (const std::string& id : {composed, decomposed}) {
      net::Identity agent = net::Identity::Agent(id);
      if (agent.CertificateName() == shown) return agent;
    }
  }
  return net::Identity::Agent(choice.id);
}

absl::StatusOr<net::Destination> LocateAgent(const Client& client,
                                             const AgentChoice& choice) {
  if (!choice.address.empty()) {
    PUSHSUM_RETURN_IF_ERROR(config::ParseHostPort(choice.address).status());
    return net::Destination{choice.address, IdentityOf(client, choice)};
  }
  PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus status, client.Status(1));
  if (!choice.id.empty()) return FindAgent(status, choice.id);
  for (const v1::AgentStatus& agent : status.agents()) {
    if (agent.up() && agent.part() == 0) return FindAgent(status, agent.id());
  }
  return absl::UnavailableError("no agent answers the coordinator");
}

}  // namespace

void AgentChoice::AddTo(Command& command) {
  command.Option("--address HOST:PORT", address,
                 "Talk to the agent at this address, with no coordinator");
}

absl::StatusOr<AgentClient> AgentClient::Open(const ClientFlags& flags,
                                              const AgentChoice& choice) {
  PUSHSUM_ASSIGN_OR_RETURN(const Client client, Client::Open(flags));
  const Instant deadline = Now() + kTimeToBeginListening;
  while (true) {
    PUSHSUM_ASSIGN_OR_RETURN(const net::Destination agent,
                             LocateAgent(client, choice));
    const AgentClient opened(client, agent);
    const absl::StatusOr<v1::AgentStatus> found = opened.Status(1);
    if (absl::IsUnavailable(found.status()) && Now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      continue;
    }
    if (absl::IsUnimplemented(found.status())) {
      return config::Invalid(agent.address,
                             " is not an agent; for a coordinator, give "
                             "--coordinator in place of --address");
    }
    PUSHSUM_RETURN_IF_ERROR(found.status());
    if (choice.id.empty() || config::SameName(found->id(), choice.id))
      return opened;
    return config::Invalid(agent.address, " is agent ",
                           config::Quoted(found->id()), ", not ",
                           config::Quoted(choice.id));
  }
}

absl::StatusOr<v1::AgentStatus> AgentClient::Status(uint32_t max_coordinates,
                                                    bool evidence) const {
  v1::StatusRequest request;
  request.set_max_coordinates(max_coordinates);
  request.set_evidence(evidence);
  return client_.Call(agent_, &v1::Agent::Stub::GetStatus, request);
}

absl::StatusOr<v1::ClusterStatus> AgentClient::View(
    uint32_t max_coordinates) const {
  // One reply has the evidence, and the other names who is missing.
  PUSHSUM_ASSIGN_OR_RETURN(const v1::AgentStatus detailed,
                           Status(0, /*evidence=*/true));
  PUSHSUM_ASSIGN_OR_RETURN(v1::AgentStatus own, Status(max_coordinates));
  const bool too_old = own.state() == v1::STATE_UNSPECIFIED;
  v1::ClusterStatus view;
  view.set_name(own.cluster());
  view.set_task(own.task());
  view.set_state(too_old ? v1::STATE_CONVERGING : own.state());
  view.set_reason(too_old ? kTooOldToProve : own.reason());
  view.set_hopeless(!own.failure().empty() || detailed.evidence().lost_mass());
  view.set_rounds(own.rounds());
  view.set_tolerance(detailed.evidence().tolerance());
  view.set_members(own.members());
  *view.mutable_missing() = own.missing();
  *view.mutable_estimate() = own.estimate();
  *view.mutable_sum() = own.sum();
  if (own.has_schema()) *view.mutable_schema() = own.schema();
  *view.mutable_fields() = own.answer().fields();
  if (own.has_objective()) view.set_objective(own.objective());
  if (own.has_supply()) view.set_supply(own.supply());
  if (own.has_demand()) view.set_demand(own.demand());
  if (own.has_optimality()) view.set_optimality(own.optimality());
  view.mutable_links()->Swap(own.mutable_links());
  own.set_address(agent_.address);
  *view.add_agents() = std::move(own);
  return view;
}

absl::StatusOr<v1::Answer> AgentClient::GetAnswer(
    const v1::AnswerRequest& request, Duration timeout) const {
  v1::Agent::Stub stub(client_.Dial(agent_));
  grpc::ClientContext context;
  context.set_deadline(After(timeout));
  v1::Answer answer;
  switch (const grpc::Status end = stub.GetAnswer(&context, request, &answer);
          end.error_code()) {
    case grpc::OK:
      return answer;
    case grpc::UNIMPLEMENTED:
      return absl::FailedPreconditionError(kTooOldToProve);
    case grpc::FAILED_PRECONDITION:
      return absl::FailedPreconditionError(Printable(end.error_message()));
    case grpc::DEADLINE_EXCEEDED: {
      PUSHSUM_ASSIGN_OR_RETURN(const v1::AgentStatus status, Status(1));
      const bool has_one = status.state() == v1::STATE_CONVERGED ||
                           status.state() == v1::STATE_PARTIAL;
      return absl::DeadlineExceededError(
          absl::StrCat(request.fresh() ? "no fresh answer" : "no answer",
                       " within ", config::FormatDuration(timeout), ": ",
                       has_one ? "some member has not taken part yet"
                               : Printable(status.reason())));
    }
    default:
      return client_.Explain(agent_, end);
  }
}

absl::Status AgentClient::WatchAnswers(
    const v1::AnswerRequest& request,
    const std::function<bool(const v1::Answer&)>& see) const {
  v1::Agent::Stub stub(client_.Dial(agent_));
  grpc::ClientContext context;
  const auto stream = stub.WatchAnswers(&context, request);
  bool done = false;
  for (v1::Answer answer; !done && stream->Read(&answer);) done = !see(answer);
  if (done) context.TryCancel();
  const grpc::Status end = stream->Finish();
  return done ? absl::OkStatus() : client_.Explain(agent_, end);
}

}  // namespace pushsum::cli
