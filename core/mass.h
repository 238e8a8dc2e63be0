// The interface between push-sum and a task. The task adds to its agent's mass,
// and reads the ratio z / w.

#ifndef PUSHSUM_CORE_MASS_H_
#define PUSHSUM_CORE_MASS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "core/kernels.h"

namespace pushsum {

// One agent's mass: the paper's value z and weight w. Push-sum drives every
// agent's ratio z / w towards the mean of all members' contributions, however
// those change along the way. Every value passed in must be finite and smaller
// than kLargestInput.
class Mass {
 public:
  // The number of coordinates of z.
  size_t width() const { return size_ - 1; }

  double z(size_t c) const { return held()[c]; }
  double w() const { return held()[width()]; }
  double ratio(size_t c) const { return z(c) / w(); }

  // All that this agent has put into coordinate c during this epoch.
  double contribution(size_t c) const { return contributed()[c]; }

  // Replaces the contribution, adding the difference to z. However often it is
  // replaced, no rounding error is left behind.
  void Contribute(size_t c, double value) {
    held()[c] += value - contributed()[c];
    contributed()[c] = value;
  }

  void Add(size_t c, double amount) { Contribute(c, contribution(c) + amount); }

  // A generous bound on the rounding noise in ratio(c), which grows with the
  // running sums. It costs one read for each in-link.
  double Noise(size_t c) const;

 protected:
  Mass(size_t width, size_t in_links)
      : size_(width + 1),
        stride_(Padded(size_)),
        in_links_(in_links),
        numbers_(stride_ * (4 + 2 * in_links)) {}

  // Every array has the weight as its last coordinate, and is then padded with
  // zeros to stride(). Sigma and each rho are double-doubles: an array of high
  // parts, then one of low parts.
  size_t size() const { return size_; }
  size_t stride() const { return stride_; }
  size_t in_links() const { return in_links_; }
  double* held() { return numbers_.data(); }
  const double* held() const { return numbers_.data(); }
  double* contributed() { return held() + stride_; }
  const double* contributed() const { return held() + stride_; }
  double* sigma() { return held() + 2 * stride_; }
  const double* sigma() const { return held() + 2 * stride_; }
  double* rho(size_t link) { return held() + (4 + 2 * link) * stride_; }
  const double* rho(size_t link) const {
    return held() + (4 + 2 * link) * stride_;
  }
  void Clear() { std::ranges::fill(numbers_, 0.0); }

 private:
  size_t size_;
  size_t stride_;
  size_t in_links_;
  std::vector<double> numbers_;
};

inline double Mass::Noise(size_t c) const {
  double sums = std::abs(sigma()[c]);
  for (size_t link = 0; link < in_links_; ++link) {
    sums += std::abs(rho(link)[c]);
  }
  // A double-double resolves 2^-106 of its size; the rest is margin.
  return 0x1p-86 * sums / w();
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MASS_H_
