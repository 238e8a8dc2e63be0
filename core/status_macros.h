// Early returns for absl::Status and absl::StatusOr.

#ifndef PUSHSUM_CORE_STATUS_MACROS_H_
#define PUSHSUM_CORE_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define PUSHSUM_RETURN_IF_ERROR(expression)                   \
  do {                                                        \
    if (absl::Status failure = (expression); !failure.ok()) { \
      return failure;                                         \
    }                                                         \
  } while (false)

// PUSHSUM_ASSIGN_OR_RETURN(auto rows, ReadRows(path));
#define PUSHSUM_ASSIGN_OR_RETURN(target, expression) \
  PUSHSUM_ASSIGN_VIA(PUSHSUM_JOIN(result_, __COUNTER__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define PUSHSUM_ASSIGN_VIA(result, target, expression) \
  auto result = (expression);                          \
  if (!result.ok()) return std::move(result).status(); \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define PUSHSUM_JOIN(a, b) PUSHSUM_JOIN_EXPANDED(a, b)
#define PUSHSUM_JOIN_EXPANDED(a, b) a##b

#endif  // PUSHSUM_CORE_STATUS_MACROS_H_
