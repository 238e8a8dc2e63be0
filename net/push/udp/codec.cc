#include "net/push/udp/codec.h"

#include <utility>

#include "core/cycle/push_codec.h"
#include "core/pacer.h"
#include "core/status_macros.h"

namespace pushsum::net {
namespace {

// Sums up to this size share a datagram with small parcels.
constexpr size_t kShortBytes = 256;

// At rest a round holds one membership record and the total that began the
// rest, in case either was missed. They would double a heartbeat, so only one
// in so many keeps them, once that total has gone with enough rounds.
constexpr uint64_t kHeartbeatsPerReminder = 16;
constexpr uint64_t kRoundsWithRestTotal = 24;

Block HeadOf(const Push& push) {
  std::string head;
  ByteWriter(head).Varint(push.total ? push.total_age.count() : 0);
  return Block(std::move(head));
}

Block BodyOf(Push push) {
  push.total_age = {};
  return Block(EncodePush(push));
}

}  // namespace

void DatagramEncoder::LeaveOutReminders(Push& push) {
  const Stamp& stamp = push.message.stamp;
  if (push.kind != Push::Kind::kHeartbeat) return;
  if (push.total && std::exchange(riding_total_, push.total) != push.total) {
    riding_since_ = stamp.round;
  }
  if (stamp.quiet_rounds < Pacer::kRoundsToRest ||
      Scramble(stamp.round) % kHeartbeatsPerReminder == 0)
    return;
  if (push.message.records.size() == 1) push.message.records = {};
  if (push.total && push.total->Has(Parcel::kRest) &&
      stamp.round - riding_since_ >= kRoundsWithRestTotal) {
    push.total.reset();
  }
}

void DatagramEncoder::Send(Push push, Sender& link) {
  LeaveOutReminders(push);
  Push round = push;
  const bool has_round = push.kind != Push::Kind::kParcels;
  const bool has_room =
      has_round && 2 * push.message.sums.high.size_bytes() <= kShortBytes;
  for (ParcelPtr* parcel : {&round.part, &round.total}) {
    if (*parcel && (!has_room || !(*parcel)->payload.small())) parcel->reset();
  }
  if (round.part || round.total) {
    link.Send({HeadOf(round), BodyOf(round)}, Lane::kRound);
  } else if (has_round) {
    if (round_.empty()) round_ = BodyOf(round);
    link.Send({HeadOf(round), round_}, Lane::kRound);
  }

  const auto send_alone = [&](ParcelPtr Push::*parcel, Encoded& last,
                              Lane lane) {
    if (push.*parcel == round.*parcel) return;
    Push alone = push;
    alone.kind = Push::Kind::kParcels;
    alone.part = alone.total = nullptr;
    alone.*parcel = push.*parcel;
    if (last.parcel != push.*parcel) last = {push.*parcel, BodyOf(alone)};
    link.Send({HeadOf(alone), last.body}, lane);
  };
  send_alone(&Push::part, part_, Lane::kPart);
  send_alone(&Push::total, total_, Lane::kTotal);
}

absl::StatusOr<StoredPush> DecodeDatagramPush(std::string_view message) {
  ByteReader head(message);
  const Duration age(head.Varint(kOldestTotal.count()));
  PUSHSUM_ASSIGN_OR_RETURN(
      StoredPush stored,
      pushsum::DecodePush(message.substr(message.size() - head.remaining())));
  if (age == Duration(0)) return stored;
  Push push = stored.view();
  push.total_age = age;
  return StoredPush(push);
}

}  // namespace pushsum::net
