// Seeded randomness that gives the same numbers on every platform.

#ifndef PUSHSUM_CORE_RANDOM_H_
#define PUSHSUM_CORE_RANDOM_H_

#include <cstdint>
#include <string_view>

namespace pushsum {

// SplitMix64's output function: a bijection that scatters nearby values.
constexpr uint64_t Scramble(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// Folds a value into a hash. Unlike absl::Hash, equal in every process, so the
// result may go on the wire. Not for defence against an adversary.
constexpr uint64_t Mix(uint64_t hash, uint64_t value) {
  return Scramble(Scramble(hash + 0x9e3779b97f4a7c15) ^ value);
}

constexpr uint64_t Mix(uint64_t hash, std::string_view text) {
  for (char c : text) hash = Mix(hash, static_cast<unsigned char>(c));
  return Mix(hash, text.size());
}

// SplitMix64. Eight bytes of state, so that every link can have its own.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t Next() { return Scramble(state_ += 0x9e3779b97f4a7c15); }

  // Uniform on [0, 1).
  double Uniform() {
    return static_cast<double>(static_cast<int64_t>(Next() >> 11)) * 0x1p-53;
  }

  // Uniform on 0 to bound - 1, for a bound far under 2^64.
  uint64_t Below(uint64_t bound) { return Next() % bound; }

  bool Chance(double probability) { return Uniform() < probability; }

 private:
  uint64_t state_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_RANDOM_H_
