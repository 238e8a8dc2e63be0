// Where an agent's readings come from, besides `input` and `input-file`.

#ifndef PUSHSUM_CONFIG_SENSORS_H_
#define PUSHSUM_CONFIG_SENSORS_H_

#include <cstddef>
#include <cstdint>
#include <string>

namespace pushsum::config {

// The part that an agent plays in an average.
enum class Presence : uint8_t {
  kCounts,  // It is given an input before it starts.
  kAwaits,  // It starts without one, and counts once it has one.
  kRelay,   // It never has one.
};

// A file that holds one field's reading, in units of `scale`.
struct FieldFile {
  bool operator==(const FieldFile&) const = default;

  size_t field = 0;  // Its place among the task's fields.
  std::string path;
  double scale = 1;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_SENSORS_H_
