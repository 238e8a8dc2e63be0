#include "agentd/inbox.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "net/push/codec.h"

namespace pushsum::agentd {

using net::Refusal;

Inbox::Inbox(Member& member, std::string cluster, std::string task_line,
             bool through_proxy, net::Refusals& refusals)
    : member_(member),
      cluster_(std::move(cluster)),
      task_line_(std::move(task_line)),
      refusals_(refusals) {
  if (through_proxy) proxy_name_ = net::Identity::Proxy().CertificateName();
  const std::vector<std::string>& senders = member.agent().options().senders;
  for (size_t link = 0; link < senders.size(); ++link) {
    senders_[senders[link]] = {
        link, net::Identity::Agent(senders[link]).CertificateName()};
  }
}

std::optional<size_t> Inbox::Admit(const net::Caller& caller,
                                   const v1::PushMessage& push) {
  const auto refuse = [&](Refusal cause, const auto&... why) {
    refusals_.Note(cause, push.sender(), absl::StrCat(why...));
    return std::nullopt;
  };
  const std::string& id = member_.agent().options().id;
  if (push.cluster() != cluster_) {
    return refuse(Refusal::kOtherCluster, "it belongs to cluster '",
                  push.cluster(), "', not to '", cluster_, "'");
  }
  if (push.recipient() != id) {
    return refuse(Refusal::kOtherRecipient, "it is for '", push.recipient(),
                  "', and this is '", id, "'; check the addresses");
  }
  const auto sender = senders_.find(push.sender());
  if (sender == senders_.end()) {
    return refuse(Refusal::kNotANeighbour, "the cluster file of '", id,
                  "' has no link from it; if it should, reload '", id, "'");
  }
  if (!caller.MayBe(sender->second.certificate_name) &&
      !(proxy_name_ && caller.MayBe(*proxy_name_))) {
    return refuse(Refusal::kUnauthorized, "it came with the certificate of ",
                  caller.Describe());
  }
  if (push.task() != task_line_) {
    return refuse(Refusal::kOtherTask, "its task is '", push.task(),
                  "', but that of '", id, "' is '", task_line_, "'");
  }
  if (!v1::PushKind_IsValid(push.kind())) {
    return refuse(Refusal::kMalformed,
                  "it is of a kind that this version does not know");
  }
  return sender->second.link;
}

std::string Inbox::ExplainSize(const v1::PushMessage& push) const {
  const size_t dimension = member_.task().dimension();
  if (push.has_header() && push.header().dimension() != dimension) {
    return absl::StrCat("its dimension is ", push.header().dimension(),
                        ", but that of '", push.recipient(), "' is ",
                        dimension);
  }
  return absl::StrCat("it has ", push.sums_high_size(), " and ",
                      push.sums_low_size(), " sums where ",
                      member_.agent().mass().width() + 1, " belong");
}

bool Inbox::Deliver(const net::Caller& caller, const v1::PushMessage& push,
                    Instant now) {
  const std::optional<size_t> link = Admit(caller, push);
  if (!link) return false;
  const Receipt receipt = member_.Receive(
      *link, net::DecodePush(push, records_, member_.agent().digest()), now);
  if (receipt == Receipt::kWrongSize) {
    refusals_.Note(Refusal::kWrongSize, push.sender(),
                   ExplainSize(push) + "; are the inputs of one length?");
  } else if (receipt == Receipt::kNotFinite) {
    refusals_.Note(Refusal::kNotFinite, push.sender(),
                   "its numbers are not finite, or not possible");
  }
  return receipt == Receipt::kApplied;
}

}  // namespace pushsum::agentd
