#include "core/allreduce/array.h"

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace pushsum::allreduce {
namespace {

static_assert(std::endian::native == std::endian::little,
              "numbers are used as they lie in the messages");

template <typename Number>
using Column = Eigen::Array<Number, Eigen::Dynamic, 1>;

template <typename Number>
Eigen::Map<const Column<Number>> NumbersIn(const Block& block) {
  return {reinterpret_cast<const Number*>(block.view().data()),
          static_cast<Eigen::Index>(block.size() / sizeof(Number))};
}

template <typename Number, typename Expression>
Block BlockOf(const Expression& numbers) {
  return Block::Make(numbers.size() * sizeof(Number), [&](char* out) {
    Eigen::Map<Column<Number>>(reinterpret_cast<Number*>(out), numbers.size()) =
        numbers.template cast<Number>();
  });
}

template <typename Number>
absl::Status CheckFinite(const Block& block) {
  const auto numbers = NumbersIn<Number>(block);
  // Zero times a number is zero, unless the number is not finite.
  if ((numbers * Number{0}).sum() == 0) return absl::OkStatus();
  Eigen::Index at = 0;
  while (std::isfinite(numbers[at])) ++at;
  return absl::InvalidArgumentError(absl::StrCat(
      "the array holds ", std::isnan(numbers[at]) ? "a NaN" : "an infinity",
      " at flat index ", at, "; give finite numbers only"));
}

template <typename Number>
Block Blend(const Block& a, double of_a, const Block& b, double of_b) {
  return BlockOf<Number>(NumbersIn<Number>(a).template cast<double>() * of_a +
                         NumbersIn<Number>(b).template cast<double>() * of_b);
}

// Rounding can carry a mean of the very largest numbers past the largest.
template <typename Number>
Block Divide(const Block& block, double divisor) {
  constexpr double kLargest = std::numeric_limits<Number>::max();
  return BlockOf<Number>(
      (NumbersIn<Number>(block).template cast<double>() / divisor)
          .min(kLargest)
          .max(-kLargest));
}

}  // namespace

size_t Form::bytes() const {
  if (std::ranges::count(shape, 0) > 0) return 0;
  size_t size = type == NumberType::kFloat32 ? sizeof(float) : sizeof(double);
  for (const uint64_t length : shape) {
    if (length > kMostArrayBytes / size) return kMostArrayBytes + 1;
    size *= length;
  }
  return size;
}

std::string Form::Describe() const {
  return absl::StrCat(type == NumberType::kFloat32 ? "float32" : "float64",
                      " of shape (", absl::StrJoin(shape, ", "),
                      shape.size() == 1 ? ",)" : ")");
}

absl::Status Array::Check() const {
  const auto refuse = [](const auto&... why) {
    return absl::InvalidArgumentError(absl::StrCat(why...));
  };
  if (form.shape.size() > kMostAxes) {
    return refuse("the array has ", form.shape.size(), " axes, and ", kMostAxes,
                  " is the limit; flatten it");
  }
  if (form.bytes() == 0)
    return refuse("the array is empty; give at least one number");
  if (form.bytes() > kMostArrayBytes) {
    return refuse("an array may take up to ", kMostArrayBytes / 1'000'000,
                  " MB, and ", form.Describe(),
                  " takes more; split it over several steps");
  }
  if (form.bytes() != numbers.size()) {
    return refuse(form.Describe(), " takes ", form.bytes(),
                  " bytes, but the data has ", numbers.size());
  }
  if (!(weight >= 0 && weight <= kLargestWeight)) {
    return refuse("the weight is ", weight, "; give one from 0 to ",
                  kLargestWeight);
  }
  return form.type == NumberType::kFloat32 ? CheckFinite<float>(numbers)
                                           : CheckFinite<double>(numbers);
}

WeightedSum WeightedSum::OfPiece(const Array& array, size_t first,
                                 size_t bytes) {
  first = std::min(first, array.numbers.size());
  return {.numbers = array.numbers.Part(
              first, std::min(bytes, array.numbers.size() - first)),
          .scale = array.weight,
          .weight = array.weight};
}

void WeightedSum::Add(const WeightedSum& other, NumberType type) {
  weight += other.weight;
  if (weight == 0) return;
  // A scale above the weight keeps the sum below the largest of its terms.
  const double next = std::ldexp(1.0, std::ilogb(weight) + 2);
  const auto blend =
      type == NumberType::kFloat32 ? Blend<float> : Blend<double>;
  numbers = blend(numbers, scale / next, other.numbers, other.scale / next);
  scale = next;
}

Block WeightedSum::Mean(NumberType type) const {
  return type == NumberType::kFloat32 ? Divide<float>(numbers, weight / scale)
                                      : Divide<double>(numbers, weight / scale);
}

}  // namespace pushsum::allreduce
