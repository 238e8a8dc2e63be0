// The arrays of an allreduce, and the arithmetic on them.

#ifndef PUSHSUM_CORE_ALLREDUCE_ARRAY_H_
#define PUSHSUM_CORE_ALLREDUCE_ARRAY_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/cycle/parcel.h"

namespace pushsum::allreduce {

enum class NumberType : uint8_t { kFloat64, kFloat32 };

// An array travels in pieces, one for each cycle, so that no message holds up a
// link's heartbeats for long. The quicker the links, the larger the pieces.
inline constexpr size_t kLeastPieceBytes = size_t{32} << 10;
inline constexpr size_t kMostPieceBytes = size_t{1} << 20;

inline constexpr size_t kMostArrayBytes = 500'000'000;
inline constexpr size_t kMostAxes = 32;
inline constexpr double kLargestWeight = 1e100;

// An array's type and shape. Only arrays of one form can be averaged.
struct Form {
  // The size of the array, or kMostArrayBytes + 1 if it is larger than that.
  size_t bytes() const;

  // Such as "float32 of shape (3, 4)".
  std::string Describe() const;

  bool operator==(const Form&) const = default;

  NumberType type = NumberType::kFloat64;
  std::vector<uint64_t> shape;
};

struct Array {
  // Says what is wrong with it, such as a NaN and where that is.
  absl::Status Check() const;

  bool operator==(const Array&) const = default;

  Form form;
  // The numbers, little-endian, with the last index changing fastest.
  Block numbers;
  double weight = 1;
};

// The sum of weight * numbers over some members, for one piece of their arrays.
// It is `scale` times `numbers`. The numbers keep the arrays' own type, and the
// scale keeps them from overflowing. It costs no digits, since after the first
// addition it is a power of two.
struct WeightedSum {
  // The piece that begins at this byte of the array, and has at most so many.
  static WeightedSum OfPiece(const Array& array, size_t first, size_t bytes);

  // Requires numbers of the same size. Adds in float64, and rounds once.
  void Add(const WeightedSum& other, NumberType type);

  // Requires a positive weight.
  Block Mean(NumberType type) const;

  Block numbers;
  double scale = 0;
  double weight = 0;
};

}  // namespace pushsum::allreduce

#endif  // PUSHSUM_CORE_ALLREDUCE_ARRAY_H_
