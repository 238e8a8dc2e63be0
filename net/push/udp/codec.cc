#include "net/push/udp/codec.h"

#include <utility>

#include "core/cycle/push_codec.h"
#include "core/pacer.h"
#include "core/status_macros.h"

namespace pushsum::net {
namespace {

// Sums and payloads up to this size share a datagram.
constexpr size_t kShortBytes = 256;

// At rest a round holds one membership record, picked at random, in case it was
// missed. That would double a heartbeat, so only one in so many keeps it.
constexpr uint64_t kHeartbeatsPerRecord = 16;

bool HasSpareRecord(const Push& push) {
  const Message& round = push.message;
  return push.kind == Push::Kind::kHeartbeat && round.records.size() == 1 &&
         round.stamp.quiet_rounds >= Pacer::kRoundsToRest &&
         Scramble(round.stamp.round) % kHeartbeatsPerRecord != 0;
}

Bytes HeadOf(const Push& push) {
  std::string head;
  ByteWriter(head).Varint(push.total ? push.total_age.count() : 0);
  return Share(std::move(head));
}

Bytes BodyOf(Push push) {
  push.total_age = {};
  return Share(EncodePush(push));
}

}  // namespace

void DatagramEncoder::Send(const Push& push, Sender& link) {
  Push round = push;
  if (HasSpareRecord(push)) round.message.records = {};
  const bool has_round = push.kind != Push::Kind::kParcels;
  const bool has_room =
      has_round && 2 * push.message.sums.high.size_bytes() <= kShortBytes;
  for (ParcelPtr* parcel : {&round.part, &round.total}) {
    if (*parcel && (!has_room || (*parcel)->payload.bytes() > kShortBytes))
      parcel->reset();
  }
  if (round.part || round.total) {
    link.Send({HeadOf(round), BodyOf(round)}, Lane::kRound);
  } else if (has_round) {
    if (!round_) round_ = BodyOf(round);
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
