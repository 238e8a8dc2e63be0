#include "net/push/codec.h"

#include <bit>

#include "google/protobuf/io/coded_stream.h"
#include "net/numbers.h"

namespace pushsum::net {
namespace {

using google::protobuf::io::CodedOutputStream;

static_assert(std::endian::native == std::endian::little,
              "sums are copied to the wire as they lie in memory");

// Appends a repeated double field, saving the copy into a message.
void AppendPacked(int field, std::span<const double> numbers,
                  std::string& out) {
  constexpr int kLengthDelimited = 2;
  uint8_t head[11] = {static_cast<uint8_t>(field << 3 | kLengthDelimited)};
  out.append(head, CodedOutputStream::WriteVarint64ToArray(numbers.size_bytes(),
                                                           head + 1));
  out.append(reinterpret_cast<const char*>(numbers.data()),
             numbers.size_bytes());
}

}  // namespace

Bytes EncodeEnvelope(const std::string& cluster, const std::string& task,
                     const std::string& sender, const std::string& recipient) {
  v1::PushMessage envelope;
  envelope.set_cluster(cluster);
  envelope.set_task(task);
  envelope.set_sender(sender);
  envelope.set_recipient(recipient);
  return Share(envelope.SerializeAsString());
}

Bytes RoundEncoder::Encode(const Message& message) {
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
  return Share(std::move(bytes));
}

Message DecodePush(const v1::PushMessage& push, std::vector<RecordPtr>& records,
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

}  // namespace pushsum::net
