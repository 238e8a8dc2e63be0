// An assertion for fuzz targets, which are built with NDEBUG.

#ifndef PUSHSUM_TESTS_FUZZ_REQUIRE_H_
#define PUSHSUM_TESTS_FUZZ_REQUIRE_H_

#include <cstdlib>
#include <iostream>
#include <string_view>

namespace pushsum {

inline void Require(bool holds, std::string_view claim) {
  if (holds) return;
  std::cerr << "broken: " << claim << "\n";
  std::abort();
}

}  // namespace pushsum

#endif  // PUSHSUM_TESTS_FUZZ_REQUIRE_H_
