#include "net/push/udp/reader.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

constexpr size_t kMostSessions = 8;
constexpr size_t kMostStrangers = 64;

// A session that began before the present one is a replay, unless the present
// one has been silent for this long: the sender's clock may have been set back.
constexpr Duration kSilenceBeforeEarlierSession = std::chrono::seconds(3);

// The estimate of loss covers about so many datagrams. A longer gap than the
// second is an outage, which says little about the loss afterwards.
constexpr double kLossMemory = 256;
constexpr uint64_t kLongestGapOfLoss = 32;

}  // namespace

void DatagramReader::Configure(const Envelope& own,
                               const std::vector<InLink>& links) {
  own_ = own;
  task_ = TaskId(own.task);
  std::map<uint64_t, Link> before = std::exchange(links_, {});
  for (size_t index = 0; index < links.size(); ++index) {
    Envelope envelope = own;
    envelope.sender = links[index].sender;
    const uint64_t id = LinkId(envelope);
    Link& link = links_[id];
    if (before[id].secret == links[index].secret) link = std::move(before[id]);
    link.index = index;
    link.envelope = std::move(envelope);
    link.secret = links[index].secret;
  }
}

void DatagramReader::Take(std::string_view bytes,
                          const std::function<std::string()>& source,
                          Instant now) {
  const std::optional<Datagram> datagram = Datagram::Parse(bytes);
  if (!datagram) {
    return refusals_.Note(Refusal::kMalformed, source(),
                          "it is not a pushsum datagram");
  }
  const auto found = links_.find(datagram->link);
  if (found == links_.end()) return RefuseStranger(*datagram, source());
  Link& link = found->second;
  if (datagram->sealed == link.secret.empty()) {
    return refusals_.Note(
        Refusal::kUnauthorized, link.envelope.sender,
        absl::StrCat(datagram->sealed ? "it uses TLS" : "it does not use TLS",
                     "; give --tls to every program or to none"));
  }
  if (Admit(link, *datagram, now)) Deliver(link, *datagram);
}

void DatagramReader::RefuseStranger(const Datagram& datagram,
                                    const std::string& source) {
  if (datagram.kind == Datagram::Kind::kIntroduction) {
    if (strangers_.size() >= kMostStrangers) strangers_.clear();
    const auto& [cluster, sender, recipient] = datagram.names;
    strangers_[datagram.link] = {Printable(cluster), "", Printable(sender),
                                 Printable(recipient)};
  }
  const auto known = strangers_.find(datagram.link);
  if (known != strangers_.end())
    return refusals_.NoteMisdirected(known->second, own_);
  refusals_.Note(Refusal::kUnknownLink, source,
                 absl::StrCat("it is for no link into '", own_.recipient,
                              "', and its sender has yet to give its name"));
}

// Leaves the content in content_. Nothing changes until that has proved sound.
bool DatagramReader::Admit(Link& link, const Datagram& datagram, Instant now) {
  std::list<KnownSession>& sessions = link.sessions;
  auto known =
      std::ranges::find(sessions, datagram.session, &KnownSession::session);
  std::list<KnownSession> fresh;
  if (known == sessions.end()) {
    known = fresh.insert(fresh.end(), {datagram.session, {}, {}});
    if (datagram.sealed)
      known->cipher.emplace(link.secret, link.envelope, datagram.session);
  }
  if (!datagram.sealed) {
    content_ = datagram.content;
  } else if (!known->cipher->Open(datagram, content_)) {
    refusals_.Note(Refusal::kUnauthorized, link.envelope.sender,
                   "it was altered, or sealed with another key; if a key has "
                   "changed, copy agents.crt to both hosts and reload them");
    return false;
  }

  const bool earlier = !fresh.empty() && !sessions.empty() &&
                       datagram.session.unix_seconds() <
                           sessions.front().session.unix_seconds() &&
                       now - link.heard_at < kSilenceBeforeEarlierSession;
  const uint64_t highest = known->window.highest();
  if (earlier || !known->window.Admit(datagram.counter)) {
    // Networks duplicate packets too, so this is no cause for a warning.
    refusals_.Tally(Refusal::kReplayed);
    return false;
  }
  const uint64_t gap = fresh.empty() ? known->window.highest() - highest : 1;
  const double fade = sent_ > kLossMemory ? 0.5 : 1;
  sent_ = sent_ * fade + static_cast<double>(std::min(gap, kLongestGapOfLoss));
  arrived_ = arrived_ * fade + 1;

  link.heard_at = now;
  if (!fresh.empty() || known != sessions.begin()) {
    sessions.splice(sessions.begin(), fresh.empty() ? sessions : fresh, known);
    if (sessions.size() > kMostSessions) sessions.pop_back();
    link.collector.emplace(longest_message_);
    link.other_task.clear();
  }
  return true;
}

void DatagramReader::Deliver(Link& link, const Datagram& datagram) {
  const std::string& sender = link.envelope.sender;
  const bool introduction = datagram.kind == Datagram::Kind::kIntroduction;
  if (datagram.task != task_) {
    if (introduction) link.other_task = Printable(content_);
    return refusals_.NoteOtherTask(sender, link.other_task, own_);
  }
  if (introduction) return;
  if (datagram.kind == Datagram::Kind::kWhole)
    return sink_(link.index, content_);

  const std::optional<Piece> piece = Piece::Parse(content_);
  if (!piece) {
    refusals_.Note(Refusal::kMalformed, sender, "it is not a piece of a push");
  } else if (piece->body_bytes > longest_message_) {
    refusals_.Note(
        Refusal::kWrongSize, sender,
        absl::StrCat("it has ", piece->body_bytes, " bytes, and the limit is ",
                     longest_message_, "; are the inputs of one length?"));
  } else if (const auto message = link.collector->Add(*piece)) {
    sink_(link.index, *message);
  }
}

}  // namespace pushsum::net
