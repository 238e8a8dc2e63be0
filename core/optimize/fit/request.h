// What the root of a fit asks of the members, and what comes back.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_REQUEST_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_REQUEST_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

namespace pushsum::fit {

// Each comment gives the request's numbers, and then the sums over the rows.
// x is a point in the data's own columns, and y is one in those of the Basis.
// A matrix is a lower triangle, row by row.
enum class Question : uint8_t {
  kSurvey,    // Nothing. See Survey.
  kGradient,  // x. The loss, its squared slope, its gradient and its diagonal.
  kGram,      // A Basis. The Gram matrix of its columns.
  // A caution (see Loss::Curvature) and y. The loss, its squared slope, its
  // gradient, and a block of its Hessian for each pair of outputs.
  kHessian,
  // kSearchLengths lengths, y and a direction. The loss's slope at each length.
  kSearch,
  // For these four, see InteriorRows.
  kCentre,
  kAdvance,
  kPredict,
  kCorrect,
};

inline constexpr size_t kSearchLengths = 24;

struct Request {
  Request(Question asked, std::initializer_list<std::span<const double>> pieces)
      : question(asked) {
    for (const auto piece : pieces) {
      numbers.insert(numbers.end(), piece.begin(), piece.end());
    }
  }

  Question question;
  std::vector<double> numbers;
};

inline std::span<const double> One(const double& number) {
  return {&number, 1};
}

struct Sums {
  std::vector<double> totals;
  double peak = 0;  // Combined by taking the largest.
};

// How a member answers a request: it calls `add` for each of its rows in turn.
struct Pass {
  size_t totals = 0;
  // Roughly the multiplications that a row takes.
  double work = 1;
  std::function<void(size_t row, Sums& sums)> add;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_REQUEST_H_
