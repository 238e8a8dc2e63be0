#include "agentd/inbox.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "net/push/codec.h"

namespace pushsum::agentd {

using net::Refusal;

Inbox::Inbox(Agent& agent, std::string cluster, std::string task_line,
             bool through_proxy, net::Refusals& refusals)
    : agent_(agent),
      cluster_(std::move(cluster)),
      task_line_(std::move(task_line)),
      refusals_(refusals) {
  if (through_proxy) proxy_name_ = net::Identity::Proxy().CertificateName();
  const std::vector<std::string>& senders = agent.options().senders;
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
  const std::string& id = agent_.options().id;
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
  return sender->second.link;
}

bool Inbox::Deliver(const net::Caller& caller, const v1::PushMessage& push) {
  const std::optional<size_t> link = Admit(caller, push);
  if (!link) return false;
  const Receipt receipt =
      agent_.Receive(*link, net::DecodePush(push, records_, agent_.digest()));
  if (receipt == Receipt::kWrongSize) {
    refusals_.Note(Refusal::kWrongSize, push.sender(),
                   absl::StrCat("it has ", push.sums_high_size(), " and ",
                                push.sums_low_size(), " sums where ",
                                agent_.mass().width() + 1,
                                " belong; are the inputs of one length?"));
  } else if (receipt == Receipt::kNotFinite) {
    refusals_.Note(Refusal::kNotFinite, push.sender(),
                   "its numbers are not finite, or not possible");
  }
  return receipt == Receipt::kApplied;
}

}  // namespace pushsum::agentd
