#include "net/push/udp/pieces.h"

#include <isa-l/erasure_code.h>

#include <array>
#include <cmath>
#include <utility>

namespace pushsum::net {
namespace {

constexpr size_t kMostInBlock = 32;

using BlockPieces = std::array<const char*, kMostInBlock>;

size_t DivideUp(size_t a, size_t b) { return (a + b - 1) / b; }

// How much of each plain piece is in piece `index`. Below the identity stands a
// Cauchy matrix, so any k rows are independent.
void FillRow(size_t index, size_t k, uint8_t* row) {
  for (size_t j = 0; j < k; ++j) {
    row[j] = index < k ? static_cast<uint8_t>(index == j) : gf_inv(index ^ j);
  }
}

void Combine(const Cut& cut, uint8_t* row, BlockPieces& pieces, char* out) {
  uint8_t tables[32 * kMostInBlock];
  const int k = static_cast<int>(cut.k);
  ec_init_tables(k, 1, row, tables);
  // ISA-L only reads the pieces.
  ec_encode_data(static_cast<int>(cut.piece_bytes), k, 1, tables,
                 reinterpret_cast<uint8_t**>(const_cast<char**>(pieces.data())),
                 reinterpret_cast<uint8_t**>(&out));
}

}  // namespace

Cut::Cut(size_t bytes)
    : bytes(bytes),
      blocks(DivideUp(bytes, kMaxPieceBytes * kMostInBlock)),
      k(DivideUp(bytes, kMaxPieceBytes * blocks)),
      piece_bytes(DivideUp(bytes, blocks * k)) {}

size_t Cut::PiecesFor(double loss) const {
  // The mean and the deviation of the tries that k deliveries take. Every block
  // must succeed, so the margin grows with their number.
  const auto needed = static_cast<double>(k);
  const double margin = std::sqrt(2 * std::log(2.0 * blocks));
  return blocks *
         std::lround((needed + margin * std::sqrt(needed * loss)) / (1 - loss));
}

Cutter::Cutter(Block bytes)
    : bytes_(std::move(bytes)),
      cut_(bytes_.size()),
      tail_(bytes_.view().substr(cut_.bytes - cut_.bytes % cut_.piece_bytes)) {
  tail_.resize(tail_.size() + cut_.blocks * cut_.k * cut_.piece_bytes -
               cut_.bytes);
}

const char* Cutter::PlainPiece(size_t position) const {
  const size_t whole = cut_.bytes / cut_.piece_bytes;
  return position < whole ? &bytes_.view()[position * cut_.piece_bytes]
                          : &tail_[(position - whole) * cut_.piece_bytes];
}

void Cutter::AppendPiece(size_t number, std::string& out) const {
  const size_t first = number % cut_.blocks * cut_.k;
  const size_t index = number / cut_.blocks;
  if (index < cut_.k) {
    out.append(PlainPiece(first + index), cut_.piece_bytes);
    return;
  }
  BlockPieces plain{};
  for (size_t j = 0; j < cut_.k; ++j) plain[j] = PlainPiece(first + j);
  uint8_t row[kMostInBlock];
  FillRow(index, cut_.k, row);
  out.resize(out.size() + cut_.piece_bytes);
  Combine(cut_, row, plain, &out[out.size() - cut_.piece_bytes]);
}

void Joiner::Add(size_t number, std::string_view piece) {
  HeldPieces& block = blocks_[number % cut_.blocks];
  if (block.size() < cut_.k &&
      block.try_emplace(number / cut_.blocks, piece).second)
    ++pieces_;
}

void Joiner::Decode(const HeldPieces& block, char* out) const {
  const size_t k = cut_.k;
  uint8_t rows[kMostInBlock * kMostInBlock];
  uint8_t inverse[kMostInBlock * kMostInBlock];
  BlockPieces pieces{};
  size_t count = 0;
  for (const auto& [index, piece] : block) {
    if (index < k) piece.copy(out + index * cut_.piece_bytes, piece.size());
    FillRow(index, k, &rows[count * k]);
    pieces[count++] = piece.data();
  }
  if (block.rbegin()->first < k) return;
  gf_invert_matrix(rows, inverse, static_cast<int>(k));
  for (size_t j = 0; j < k; ++j) {
    if (block.contains(j)) continue;
    Combine(cut_, &inverse[j * k], pieces, out + j * cut_.piece_bytes);
  }
}

void Joiner::AppendBytes(std::string& out) const {
  const size_t start = out.size();
  out.resize(start + held_bytes());
  for (const auto& [place, block] : blocks_) {
    Decode(block, &out[start + place * cut_.k * cut_.piece_bytes]);
  }
  out.resize(start + cut_.bytes);
}

}  // namespace pushsum::net
