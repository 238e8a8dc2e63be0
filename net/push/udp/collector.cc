#include "net/push/udp/collector.h"

#include <algorithm>

#include "core/bytes.h"
#include "net/push/udp/datagram.h"

namespace pushsum::net {

// The label's five numbers take up to 5, 5, 5, 4 and 1 bytes.
static_assert(20 + Piece::kMaxHeadBytes + kMaxPieceBytes <= kMaxContentBytes);

void Piece::WriteLabel(std::string& out) const {
  ByteWriter writer(out);
  for (const uint64_t value :
       {uint64_t{body}, uint64_t{repeat}, uint64_t{body_bytes},
        uint64_t{number}, uint64_t{head.size()}}) {
    writer.Varint(value);
  }
  out += head;
}

std::optional<Piece> Piece::Parse(std::string_view content) {
  ByteReader in(content);
  Piece piece;
  piece.body = in.Varint(UINT32_MAX);
  piece.repeat = in.Varint(UINT32_MAX);
  piece.body_bytes = in.Varint(kMaxPushBytes);
  piece.number = in.Varint(UINT32_MAX);
  const size_t head_bytes = in.Varint(kMaxHeadBytes);
  if (!in.ok() || piece.body_bytes == 0) return std::nullopt;
  const Cut cut(piece.body_bytes);
  if (piece.number >= cut.distinct_pieces() ||
      in.remaining() != head_bytes + cut.piece_bytes) {
    return std::nullopt;
  }
  piece.head = content.substr(content.size() - in.remaining(), head_bytes);
  piece.bytes = content.substr(content.size() - cut.piece_bytes);
  return piece;
}

std::optional<std::string> Collector::Add(const Piece& piece) {
  const auto found =
      std::ranges::find_if(messages_, [&](const Unfinished& one) {
        return one.body == piece.body &&
               one.joiner.cut().bytes == piece.body_bytes;
      });
  if (found == messages_.end()) {
    messages_.push_front({piece.body, 0, Joiner(piece.body_bytes)});
  } else {
    messages_.splice(messages_.begin(), messages_, found);
  }
  Unfinished& latest = messages_.front();
  if (piece.repeat < latest.first_repeat) return std::nullopt;

  std::optional<std::string> message;
  held_bytes_ -= latest.joiner.held_bytes();
  latest.joiner.Add(piece.number, piece.bytes);
  if (latest.joiner.complete()) {
    latest.joiner.AppendBytes(message.emplace(piece.head));
    latest = {piece.body, piece.repeat + 1, Joiner(piece.body_bytes)};
  }
  held_bytes_ += latest.joiner.held_bytes();
  while (messages_.size() > kMostMessages || held_bytes_ > most_bytes_) {
    held_bytes_ -= messages_.back().joiner.held_bytes();
    messages_.pop_back();
  }
  return message;
}

}  // namespace pushsum::net
