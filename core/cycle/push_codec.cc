#include "core/cycle/push_codec.h"

#include <memory>

#include "absl/strings/str_format.h"
#include "core/codec.h"

namespace pushsum {
namespace {

// The first byte. Format 1 is that of a bare Message, in core/codec.h.
constexpr uint8_t kPushFormat = 2;

// The second byte has the kind in its two lowest bits, and these above them.
enum Section : uint8_t {
  kKindBits = 3,
  kHasHeader = 1 << 2,
  kIsDisturbed = 1 << 3,
  kIsBesideBareAgent = 1 << 4,
  kHasPart = 1 << 5,
  kHasTotal = 1 << 6,
};

uint8_t SectionsOf(const Push& push) {
  const PushHeader header = push.header.value_or(PushHeader());
  return static_cast<uint8_t>(push.kind) | (push.header ? kHasHeader : 0) |
         (header.disturbed ? kIsDisturbed : 0) |
         (header.beside_bare_agent ? kIsBesideBareAgent : 0) |
         (push.part ? kHasPart : 0) | (push.total ? kHasTotal : 0);
}

}  // namespace

void WriteParcel(const Parcel& parcel, ByteWriter& out) {
  out.Fixed64(parcel.plan);
  out.Varint(parcel.cycle);
  out.Varint(parcel.flags);
  out.Varint(parcel.sequence);
  out.Varint(parcel.costs.size());
  for (const KeyedLink& link : parcel.costs) {
    out.Fixed64(link.from);
    out.Fixed64(link.to);
    out.Byte(link.cost);
  }
  out.Varint(parcel.payload.words.size());
  for (const uint64_t word : parcel.payload.words) out.Fixed64(word);
  out.Varint(parcel.payload.numbers.size());
  for (const double number : parcel.payload.numbers) out.Double(number);
  out.Counted(parcel.payload.block.view());
}

ParcelPtr ReadParcel(ByteReader& in) {
  auto parcel = std::make_shared<Parcel>();
  parcel->plan = in.Fixed64();
  parcel->cycle = in.Varint();
  parcel->flags = static_cast<uint32_t>(in.Varint(UINT32_MAX));
  parcel->sequence = in.Varint();
  parcel->costs.resize(in.Count(2 * sizeof(uint64_t) + 1));
  for (KeyedLink& link : parcel->costs)
    link = {in.Fixed64(), in.Fixed64(), in.Byte()};
  parcel->payload.words.resize(in.Count(sizeof(uint64_t)));
  for (uint64_t& word : parcel->payload.words) word = in.Fixed64();
  parcel->payload.numbers.resize(in.Count(sizeof(double)));
  for (double& number : parcel->payload.numbers) number = in.Double();
  if (const std::string_view block = in.Counted(); !block.empty())
    parcel->payload.block = Block(std::string(block));
  return parcel;
}

std::string EncodePush(const Push& push) {
  std::string bytes;
  ByteWriter out(bytes);
  out.Byte(kPushFormat);
  out.Byte(SectionsOf(push));
  if (push.kind == Push::Kind::kParcels) {
    out.Fixed64(push.message.stamp.incarnation);
    out.Varint(push.message.stamp.round);
  } else {
    WriteMessage(push.message, out);
  }
  if (push.header) {
    out.Varint(push.header->dimension);
    out.Varint(push.header->window_since);
    out.Varint(push.header->alert);
    out.Varint(push.header->pulse);
  }
  if (push.part) WriteParcel(*push.part, out);
  if (push.total) {
    WriteParcel(*push.total, out);
    out.Varint(push.total_age.count());
  }
  return bytes;
}

absl::StatusOr<StoredPush> DecodePush(std::string_view bytes) {
  ByteReader in(bytes);
  if (const uint8_t format = in.Byte(); in.ok() && format != kPushFormat) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the push is in format %d, but this pushsum reads format %d", format,
        kPushFormat));
  }
  const uint8_t sections = in.Byte();
  Push push;
  push.kind = static_cast<Push::Kind>(sections & kKindBits);
  StoredMessage message;
  if (push.kind == Push::Kind::kParcels) {
    push.message.stamp.incarnation = in.Fixed64();
    push.message.stamp.round = in.Varint();
  } else {
    message = ReadMessage(in);
    push.message = message.view();
  }
  if ((sections & kHasHeader) != 0) {
    push.header = {.dimension = static_cast<uint32_t>(in.Varint(UINT32_MAX)),
                   .window_since = in.Varint(),
                   .alert = static_cast<uint32_t>(in.Varint(UINT32_MAX)),
                   .pulse = in.Varint(),
                   .disturbed = (sections & kIsDisturbed) != 0,
                   .beside_bare_agent = (sections & kIsBesideBareAgent) != 0};
  }
  if ((sections & kHasPart) != 0) push.part = ReadParcel(in);
  if ((sections & kHasTotal) != 0) {
    push.total = ReadParcel(in);
    push.total_age = Duration(in.Varint(kOldestTotal.count()));
  }
  if (!in.ok() || in.remaining() > 0 || push.kind > Push::Kind::kParcels ||
      SectionsOf(push) != sections) {
    return absl::InvalidArgumentError(
        absl::StrFormat("these %d bytes are not one whole push", bytes.size()));
  }
  return StoredPush(push);
}

}  // namespace pushsum
