// Between vectors and the arrays of an allreduce.

#ifndef PUSHSUM_TESTS_CORE_ALLREDUCE_ARRAYS_H_
#define PUSHSUM_TESTS_CORE_ALLREDUCE_ARRAYS_H_

#include <cstring>
#include <string>
#include <vector>

#include "core/allreduce/array.h"

namespace pushsum::allreduce {

template <typename Number>
Array ArrayOf(const std::vector<Number>& numbers, double weight = 1) {
  return {{sizeof(Number) == sizeof(float) ? NumberType::kFloat32
                                           : NumberType::kFloat64,
           {numbers.size()}},
          Block(std::string(reinterpret_cast<const char*>(numbers.data()),
                            numbers.size() * sizeof(Number))),
          weight};
}

template <typename Number>
std::vector<Number> NumbersOf(const std::vector<Block>& pieces) {
  std::string bytes;
  for (const Block& piece : pieces) bytes += piece.view();
  std::vector<Number> numbers(bytes.size() / sizeof(Number));
  std::memcpy(numbers.data(), bytes.data(), bytes.size());
  return numbers;
}

}  // namespace pushsum::allreduce

#endif  // PUSHSUM_TESTS_CORE_ALLREDUCE_ARRAYS_H_
