// A proto's repeated doubles, as the core takes them.

#ifndef PUSHSUM_NET_NUMBERS_H_
#define PUSHSUM_NET_NUMBERS_H_

#include <cstddef>
#include <span>

#include "google/protobuf/repeated_field.h"

namespace pushsum::net {

inline std::span<const double> AsSpan(
    const google::protobuf::RepeatedField<double>& field) {
  return {field.data(), static_cast<size_t>(field.size())};
}

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_NUMBERS_H_
