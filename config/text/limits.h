// What a file may hold. docs/limits.md lists these for users.

#ifndef PUSHSUM_CONFIG_TEXT_LIMITS_H_
#define PUSHSUM_CONFIG_TEXT_LIMITS_H_

#include <cstddef>

namespace pushsum::config {

inline constexpr size_t kMebibyte = size_t{1} << 20;

inline constexpr size_t kMaxClusterFileBytes = 8 * kMebibyte;
inline constexpr size_t kMaxTopologyFileBytes = 128 * kMebibyte;
inline constexpr size_t kMaxInputFileBytes = 128 * kMebibyte;
// Input tables and data files. Decoding can triple a file, and tables keep
// 32-bit offsets.
inline constexpr size_t kMaxDataFileBytes = 1024 * kMebibyte;

// Lists and maps inside one another, in YAML and in GML.
inline constexpr size_t kMaxNesting = 64;
// The commas and opening brackets in one YAML file.
inline constexpr size_t kMaxBracketedValues = 2'000'000;
// The values that all of a file's aliases stand for. Long text counts once for
// every 16 bytes.
inline constexpr size_t kMaxAliasValues = 4'000'000;

inline constexpr size_t kMaxAgents = 2'000'000;
inline constexpr size_t kMaxLinks = 50'000'000;
// The edges of a topology file, and the rows of a data file.
inline constexpr size_t kMaxFileEdges = 5'000'000;
inline constexpr size_t kMaxDataRows = 20'000'000;
// Out-links per agent in `kind: random`, whose making takes time in its square.
inline constexpr size_t kMaxRandomDegree = 256;
// The numbers in one input.
inline constexpr size_t kMaxDimension = 4'000'000;
// The fields of a summary, and the quantiles of one field.
inline constexpr size_t kMaxFields = 256;
inline constexpr size_t kMaxQuantiles = 128;
// An agent's id, or the cluster's name. Two ids, escaped, must fit in the 1,024
// characters that YAML allows a key.
inline constexpr size_t kMaxNameBytes = 200;

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_LIMITS_H_
