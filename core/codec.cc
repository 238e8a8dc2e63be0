#include "core/codec.h"

#include <memory>
#include <vector>

#include "absl/strings/str_format.h"

namespace pushsum {
namespace {

constexpr uint8_t kCodecVersion = 1;
constexpr size_t kShortestRecordBytes = 19;

void WriteRecord(const Record& record, ByteWriter& out) {
  out.Fixed64(record.agent);
  out.Fixed64(record.incarnation);
  out.Varint(record.sequence);
  out.Varint(record.left ? 1 : 0);
  out.Varint(record.hears.size());
  for (const uint64_t life : record.hears) out.Fixed64(life);
}

RecordPtr ReadRecord(ByteReader& in) {
  auto record = std::make_shared<Record>();
  record->agent = in.Fixed64();
  record->incarnation = in.Fixed64();
  record->sequence = in.Varint();
  record->left = in.Varint(1) == 1;
  record->hears.resize(in.Count(sizeof(uint64_t)));
  for (uint64_t& life : record->hears) life = in.Fixed64();
  return record;
}

}  // namespace

void WriteMessage(const Message& message, ByteWriter& out) {
  const auto& [stamp, sums, records] = message;
  out.Fixed64(stamp.incarnation);
  out.Fixed64(stamp.epoch);
  out.Fixed64(stamp.digest);
  out.Varint(stamp.round);
  out.Varint(stamp.clock);
  out.Varint(stamp.quiet_rounds);

  const size_t size = sums.high.size() == sums.low.size() ? sums.low.size() : 0;
  out.Varint(size);
  for (const double high : sums.high.first(size)) out.Double(high);
  for (const double low : sums.low.first(size)) out.Double(low);

  out.Varint(records.size());
  for (const RecordPtr& record : records) WriteRecord(*record, out);
}

StoredMessage ReadMessage(ByteReader& in) {
  Stamp stamp;
  stamp.incarnation = in.Fixed64();
  stamp.epoch = in.Fixed64();
  stamp.digest = in.Fixed64();
  stamp.round = in.Varint();
  stamp.clock = in.Varint();
  stamp.quiet_rounds = static_cast<uint32_t>(in.Varint(UINT32_MAX));

  const size_t size = in.Count(2 * sizeof(double));
  std::vector<double> numbers(2 * size);
  for (double& number : numbers) number = in.Double();
  const Sums sums{std::span(numbers).first(size),
                  std::span(numbers).last(size)};

  std::vector<RecordPtr> records(in.Count(kShortestRecordBytes));
  for (RecordPtr& record : records) record = ReadRecord(in);
  return StoredMessage({stamp, sums, records});
}

std::string EncodeMessage(const Message& message) {
  std::string bytes;
  ByteWriter out(bytes);
  out.Byte(kCodecVersion);
  WriteMessage(message, out);
  return bytes;
}

absl::StatusOr<StoredMessage> DecodeMessage(std::string_view bytes) {
  ByteReader in(bytes);
  if (const uint8_t version = in.Byte(); in.ok() && version != kCodecVersion) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the message is in format %d, but this pushsum reads format %d",
        version, kCodecVersion));
  }
  StoredMessage message = ReadMessage(in);
  if (!in.ok() || in.remaining() > 0) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "these %d bytes are not one whole message", bytes.size()));
  }
  return message;
}

}  // namespace pushsum
