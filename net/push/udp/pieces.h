// Cuts long bytes into pieces, so that any sufficient number of them give the
// bytes back. This is a Reed-Solomon code, and ISA-L does its arithmetic.
//
// The bytes form blocks of k pieces, where k is at most 32. Each block has 256
// pieces in all, of which the first k are the bytes themselves, and any k will
// do. Piece number n belongs to block n mod blocks, which spreads out a burst.

#ifndef PUSHSUM_NET_PUSH_UDP_PIECES_H_
#define PUSHSUM_NET_PUSH_UDP_PIECES_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "net/push/transport.h"

namespace pushsum::net {

inline constexpr size_t kMaxPieceBytes = 1072;

// How so many bytes are cut. There must be at least one.
struct Cut {
  explicit Cut(size_t bytes);

  // How many pieces to send, so that at this rate of loss most tries succeed.
  size_t PiecesFor(double loss) const;
  size_t distinct_pieces() const { return 256 * blocks; }

  size_t bytes;
  size_t blocks;
  size_t k;
  size_t piece_bytes;
};

class Cutter {
 public:
  explicit Cutter(Block bytes);

  // `number` is below cut().distinct_pieces().
  void AppendPiece(size_t number, std::string& out) const;

  const Block& bytes() const { return bytes_; }
  const Cut& cut() const { return cut_; }

 private:
  const char* PlainPiece(size_t position) const;

  Block bytes_;
  Cut cut_;
  std::string tail_;  // The bytes after the last whole piece, and then zeros.
};

// Its memory grows with the pieces that have come, and not with the claimed
// size.
class Joiner {
 public:
  explicit Joiner(size_t bytes) : cut_(bytes) {}

  // The number and the piece's size must fit the cut.
  void Add(size_t number, std::string_view piece);

  bool complete() const { return pieces_ == cut_.blocks * cut_.k; }
  size_t held_bytes() const { return pieces_ * cut_.piece_bytes; }
  const Cut& cut() const { return cut_; }

  // Requires complete().
  void AppendBytes(std::string& out) const;

 private:
  using HeldPieces = std::map<uint8_t, std::string>;

  void Decode(const HeldPieces& block, char* out) const;

  Cut cut_;
  std::map<size_t, HeldPieces> blocks_;
  size_t pieces_ = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_PIECES_H_
