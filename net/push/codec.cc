#include "net/push/codec.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "net/numbers.h"
#include "net/wire.h"

namespace pushsum::net {
namespace {

static_assert(std::endian::native == std::endian::little,
              "sums are copied to the wire as they lie in memory");
static_assert(static_cast<int>(Push::Kind::kRound) == v1::PUSH_KIND_ROUND &&
              static_cast<int>(Push::Kind::kHeartbeat) ==
                  v1::PUSH_KIND_HEARTBEAT &&
              static_cast<int>(Push::Kind::kParcels) == v1::PUSH_KIND_PARCELS);

// Appends a repeated double field, saving the copy into a message.
void AppendPacked(int field, std::span<const double> numbers,
                  std::string& out) {
  if (numbers.empty()) return;
  AppendFieldHead(field, numbers.size_bytes(), out);
  out.append(reinterpret_cast<const char*>(numbers.data()),
             numbers.size_bytes());
}

void EncodeHeader(const PushHeader& header, v1::PushHeader& out) {
  out.set_dimension(header.dimension);
  out.set_window_since(header.window_since);
  out.set_alert(header.alert);
  out.set_pulse(header.pulse);
  out.set_disturbed(header.disturbed);
  out.set_beside_bare_agent(header.beside_bare_agent);
}

PushHeader DecodeHeader(const v1::PushHeader& header) {
  return {.dimension = header.dimension(),
          .window_since = header.window_since(),
          .alert = header.alert(),
          .pulse = header.pulse(),
          .disturbed = header.disturbed(),
          .beside_bare_agent = header.beside_bare_agent()};
}

// A PushMessage that has the parcel in this field, up to the bytes of its
// block.
Block EncodeParcel(const Parcel& parcel, int field) {
  v1::Parcel out;
  out.set_plan(parcel.plan);
  out.set_cycle(parcel.cycle);
  out.set_flags(parcel.flags);
  out.set_sequence(parcel.sequence);
  for (const KeyedLink& link : parcel.costs) {
    v1::LinkCost& cost = *out.add_costs();
    cost.set_sender(link.from);
    cost.set_recipient(link.to);
    cost.set_cost(link.cost);
  }
  const auto& [words, numbers, block] = parcel.payload;
  out.mutable_words()->Add(words.begin(), words.end());

  // A message's occurrences in one field merge, so each part can stand alone.
  std::string bytes;
  bytes.reserve(out.ByteSizeLong() + numbers.size() * sizeof(double) + 64);
  AppendFieldHead(field, out.ByteSizeLong(), bytes);
  out.AppendToString(&bytes);
  const auto begin = [&](int inner_field, size_t size) {
    if (size == 0) return;
    std::string inner;
    AppendFieldHead(inner_field, size, inner);
    AppendFieldHead(field, inner.size() + size, bytes);
    bytes += inner;
  };
  begin(v1::Parcel::kNumbersFieldNumber, numbers.size() * sizeof(double));
  bytes.append(reinterpret_cast<const char*>(numbers.data()),
               numbers.size() * sizeof(double));
  begin(v1::Parcel::kBlockFieldNumber, block.size());
  return Block(std::move(bytes));
}

ParcelPtr DecodeParcel(v1::Parcel& in) {
  auto parcel = std::make_shared<Parcel>();
  parcel->plan = in.plan();
  parcel->cycle = in.cycle();
  parcel->flags = in.flags();
  parcel->sequence = in.sequence();
  for (const v1::LinkCost& link : in.costs()) {
    parcel->costs.push_back({link.sender(), link.recipient(),
                             static_cast<uint8_t>(std::clamp<uint32_t>(
                                 link.cost(), kLosslessCost, UINT8_MAX))});
  }
  parcel->payload = {{in.words().begin(), in.words().end()},
                     {in.numbers().begin(), in.numbers().end()}};
  if (!in.block().empty())
    parcel->payload.block = Block(std::move(*in.mutable_block()));
  return parcel;
}

Message DecodeMessage(const v1::PushMessage& push,
                      std::vector<RecordPtr>& records,
                      std::optional<uint64_t> known) {
  records.clear();
  for (const v1::Record& record : push.records()) {
    if (push.records_digest() == known) break;
    records.push_back(std::make_shared<Record>(
        Record{record.agent(),
               record.incarnation(),
               record.sequence(),
               record.left(),
               {record.hears().begin(), record.hears().end()}}));
  }
  return {.stamp = {.incarnation = push.incarnation(),
                    .epoch = push.epoch(),
                    .round = push.round(),
                    .clock = push.clock(),
                    .digest = push.records_digest(),
                    .quiet_rounds = push.quiet_rounds()},
          .sums = {AsSpan(push.sums_high()), AsSpan(push.sums_low())},
          .records = records};
}

}  // namespace

Block EncodeEnvelope(const std::string& cluster, const std::string& task,
                     const std::string& sender, const std::string& recipient) {
  v1::PushMessage envelope;
  envelope.set_cluster(cluster);
  envelope.set_task(task);
  envelope.set_sender(sender);
  envelope.set_recipient(recipient);
  return Block(envelope.SerializeAsString());
}

Block PushEncoder::EncodeBody(const Push& push) {
  const Message& message = push.message;
  head_.set_kind(static_cast<v1::PushKind>(push.kind));
  if (push.header) {
    EncodeHeader(*push.header, *head_.mutable_header());
  } else {
    head_.clear_header();
  }
  head_.set_total_age_microseconds(push.total_age.count());
  head_.set_incarnation(message.stamp.incarnation);
  head_.set_epoch(message.stamp.epoch);
  head_.set_round(message.stamp.round);
  head_.set_clock(message.stamp.clock);
  head_.set_quiet_rounds(message.stamp.quiet_rounds);
  head_.set_records_digest(message.stamp.digest);
  head_.clear_records();
  for (const RecordPtr& record : message.records) {
    v1::Record& out = *head_.add_records();
    out.set_agent(record->agent);
    out.set_incarnation(record->incarnation);
    out.set_sequence(record->sequence);
    out.set_left(record->left);
    out.mutable_hears()->Add(record->hears.begin(), record->hears.end());
  }

  std::string bytes;
  bytes.reserve(head_.ByteSizeLong() +
                2 * (11 + message.sums.high.size_bytes()));
  head_.AppendToString(&bytes);
  AppendPacked(v1::PushMessage::kSumsHighFieldNumber, message.sums.high, bytes);
  AppendPacked(v1::PushMessage::kSumsLowFieldNumber, message.sums.low, bytes);
  return Block(std::move(bytes));
}

void PushEncoder::Encoded::AddTo(Sections& sections, const ParcelPtr& next,
                                 int field) {
  if (!next) return;
  if (std::exchange(parcel, next) != next) bytes = EncodeParcel(*next, field);
  sections.push_back(bytes);
  if (!next->payload.block.empty()) sections.push_back(next->payload.block);
}

void PushEncoder::AddParcels(const Push& push, Sections& sections) {
  part_.AddTo(sections, push.part, v1::PushMessage::kPartFieldNumber);
  total_.AddTo(sections, push.total, v1::PushMessage::kTotalFieldNumber);
}

Push DecodePush(v1::PushMessage& push, std::vector<RecordPtr>& records,
                std::optional<uint64_t> known) {
  Push out;
  out.kind = static_cast<Push::Kind>(push.kind());
  out.message = DecodeMessage(push, records, known);
  if (push.has_header()) out.header = DecodeHeader(push.header());
  if (push.has_part()) out.part = DecodeParcel(*push.mutable_part());
  if (push.has_total()) out.total = DecodeParcel(*push.mutable_total());
  out.total_age = Duration(
      std::min<uint64_t>(push.total_age_microseconds(), kOldestTotal.count()));
  return out;
}

}  // namespace pushsum::net
