#include "agentd/inbox.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "config/text/limits.h"
#include "net/push/codec.h"
#include "net/push/udp/codec.h"
#include "runtime/log.h"

namespace pushsum::agentd {
namespace {

// After a restart, pushes of the earlier life may trail in for a while. Those
// that go on for longer come from a daemon that is still running.
constexpr Duration kLongestTrail = std::chrono::seconds(5);

}  // namespace

using net::Refusal;

Inbox::Inbox(Member& member, std::string cluster, std::string task_line,
             bool through_proxy, net::Refusals& refusals)
    : member_(member),
      own_{std::move(cluster), std::move(task_line), "",
           member.agent().options().id},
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
  const auto sender = senders_.find(push.sender());
  if (push.cluster() != own_.cluster || push.recipient() != own_.recipient ||
      sender == senders_.end()) {
    refusals_.NoteMisdirected(
        {push.cluster(), "", push.sender(), push.recipient()}, own_);
    return std::nullopt;
  }
  if (!caller.MayBe(sender->second.certificate_name) &&
      !(proxy_name_ && caller.MayBe(*proxy_name_))) {
    return refuse(Refusal::kUnauthorized, "it came with the certificate of ",
                  caller.Describe());
  }
  if (push.task() != own_.task) {
    refusals_.NoteOtherTask(push.sender(), push.task(), own_);
    return std::nullopt;
  }
  if (!v1::PushKind_IsValid(push.kind())) {
    return refuse(Refusal::kMalformed,
                  "it is of a kind that this version does not know");
  }
  return sender->second.link;
}

std::string Inbox::ExplainSize(const Push& push) const {
  const size_t dimension = member_.task().dimension();
  if (push.header && push.header->dimension != dimension) {
    return absl::StrCat("its dimension is ", push.header->dimension,
                        ", but that of '", own_.recipient, "' is ", dimension);
  }
  return absl::StrCat("it has ", push.message.sums.high.size(), " and ",
                      push.message.sums.low.size(), " sums where ",
                      member_.agent().mass().width() + 1, " belong");
}

bool Inbox::Deliver(const net::Caller& caller, v1::PushMessage& push,
                    Instant now) {
  const std::optional<size_t> link = Admit(caller, push);
  return link &&
         Apply(*link, net::DecodePush(push, records_, member_.agent().digest()),
               now);
}

bool Inbox::Deliver(size_t link, std::string_view message, Instant now) {
  const absl::StatusOr<StoredPush> push = net::DecodeDatagramPush(message);
  if (push.ok()) return Apply(link, push->view(), now);
  refusals_.Note(Refusal::kMalformed, member_.agent().options().senders[link],
                 std::string(push.status().message()));
  return false;
}

bool Inbox::Apply(size_t link, const Push& push, Instant now) {
  const std::string& sender = member_.agent().options().senders[link];
  const Receipt receipt = member_.Receive(link, push, now);
  if (receipt == Receipt::kWrongSize) {
    const size_t dimension = push.header ? push.header->dimension : 0;
    if (dimension > member_.task().dimension() &&
        dimension <= config::kMaxDimension)
      longer_dimension_heard_ = dimension;
    refusals_.Note(Refusal::kWrongSize, sender,
                   ExplainSize(push) + "; are the inputs of one length?");
  } else if (receipt == Receipt::kNotFinite) {
    refusals_.Note(Refusal::kNotFinite, sender,
                   "its numbers are not finite, or not possible");
  } else if (receipt == Receipt::kLate &&
             push.message.stamp.incarnation !=
                 member_.agent().links()[link].incarnation) {
    NoteStray(link, now);
  }
  return receipt == Receipt::kApplied;
}

void Inbox::NoteStray(size_t link, Instant now) {
  Strays& strays = strays_.try_emplace(link, Strays{now, now}).first->second;
  if (now - strays.last > kLongestTrail) strays = {.first = now};
  strays.last = now;
  const std::string warning = strays.logged ? "" : TwinWarning(link, now);
  if (warning.empty()) return;
  strays.logged = true;
  Log(Level::kWarning, "twin", warning);
}

std::string Inbox::TwinWarning(size_t link, Instant now) const {
  const auto found = strays_.find(link);
  if (found == strays_.end() || now - found->second.last > kLongestTrail ||
      found->second.last - found->second.first < kLongestTrail) {
    return "";
  }
  return absl::StrCat("two daemons run as agent '",
                      member_.agent().options().senders[link],
                      "': both push to '", own_.recipient,
                      "', which hears only the later; stop one, or give it "
                      "another --id");
}

}  // namespace pushsum::agentd
