#include "tests/core/optimize/fit/reference.h"

#include <algorithm>
#include <cmath>

namespace pushsum::reference {
namespace {

#ifdef __SIZEOF_FLOAT128__
using Wide = __float128;
#else
using Wide = long double;
#endif
using Wides = std::vector<Wide>;

Wide Abs(Wide x) { return x < 0 ? -x : x; }
Wide Exp(Wide x) { return std::exp(static_cast<long double>(x)); }
Wide Log1p(Wide x) { return std::log1p(static_cast<long double>(x)); }
Wide Sqrt(Wide x) {
  const Wide guess = std::sqrt(static_cast<long double>(x));
  return guess > 0 ? (guess + x / guess) / 2 : 0;
}

// A function of one number, and its two derivatives.
struct Curve {
  Wide value, slope, bend;
};

// max(r, 0), rounded off over `width`.
Curve Ramp(Wide r, Wide width) {
  const Wide root = Sqrt(r * r + width * width);
  if (root == 0) return {};
  const Wide value = r > 0 ? (root + r) / 2 : width * width / (2 * (root - r));
  return {value, value / root, width * width / (2 * root * root * root)};
}

Curve Vee(Wide r, Wide width, Wide left, Wide right) {
  const Curve up = Ramp(r, width);
  return {(left + right) * up.value - left * r,
          (left + right) * up.slope - left, (left + right) * up.bend};
}

Curve LossAt(const Loss& loss, Wide p, Wide label, Wide width) {
  const Wide r = p - label;
  if (loss.kind == Loss::Kind::kSquared) return {r * r / 2, r, 1};
  if (loss.kind == Loss::Kind::kAbsolute) return Vee(r, width, 1, 1);
  if (loss.kind == Loss::Kind::kQuantile) {
    return Vee(r, width, loss.quantile, 1 - Wide{loss.quantile});
  }
  if (loss.kind == Loss::Kind::kHuber) {
    const Wide delta = loss.delta;
    if (Abs(r) <= delta) return {r * r / 2, r, 1};
    return {delta * (Abs(r) - delta / 2), r > 0 ? delta : -delta,
            Wide{1e-14} * delta / Abs(r)};
  }
  if (loss.kind == Loss::Kind::kHinge) {
    const Curve ramp = Ramp(1 - label * p, width);
    return {ramp.value, -label * ramp.slope, ramp.bend};
  }
  const Wide odds = Exp(-Abs(p));
  const bool right = label * p > 0;
  return {Log1p(odds) + (right ? 0 : Abs(p)),
          -label * (right ? odds : 1) / (1 + odds),
          odds / (1 + odds) / (1 + odds)};
}

class Solver {
 public:
  explicit Solver(const Table& table)
      : table_(table),
        d_(table.options.columns),
        outputs_(table.options.outputs),
        size_(d_ * outputs_),
        units_(d_, 1e-30) {
    for (size_t r = 0; r < table.rows.size(); ++r) {
      label_unit_ = std::max(label_unit_, std::abs(table.labels[r]));
      for (size_t c = 0; c < d_; ++c) {
        units_[c] = std::max(units_[c], std::abs(table.rows[r][c]));
      }
    }
  }

  // Fills in the gradient, and the Hessian's lower half, unless they are null.
  Wide Evaluate(const Wides& x, double width, Wides* gradient = nullptr,
                Wides* hessian = nullptr) const {
    if (gradient != nullptr) gradient->assign(size_, 0);
    if (hessian != nullptr) hessian->assign(size_ * size_, 0);
    const auto count = static_cast<Wide>(table_.rows.size());
    Wide value = 0;
    Wides slopes(outputs_);
    Wides bends(outputs_ * outputs_);
    for (size_t r = 0; r < table_.rows.size(); ++r) {
      const double* a = table_.rows[r].data();
      value += RowAt(r, x, width, slopes, bends) / count;
      for (size_t i = 0; gradient != nullptr && i < size_; ++i) {
        const Wide entry = a[i % d_] / count;
        (*gradient)[i] += slopes[i / d_] * entry;
        for (size_t j = 0; hessian != nullptr && j <= i; ++j) {
          (*hessian)[i * size_ + j] +=
              bends[i / d_ * outputs_ + j / d_] * entry * a[j % d_];
        }
      }
    }
    const Regularizer& penalty = table_.options.regularizer;
    for (size_t i = 0; i < size_; ++i) {
      if (penalty.intercept && i % d_ == d_ - 1) continue;
      const double own = width * label_unit_ / std::max(units_[i % d_], 1.0);
      const Curve vee = Vee(x[i], own, penalty.l1, penalty.l1);
      value += vee.value + penalty.l2 * x[i] * x[i] / 2;
      if (gradient != nullptr) (*gradient)[i] += vee.slope + penalty.l2 * x[i];
      if (hessian != nullptr)
        (*hessian)[i * size_ + i] += vee.bend + penalty.l2;
    }
    return value;
  }

  Wides Run() const {
    const FitOptions& options = table_.options;
    const bool kinked = !options.loss.smooth() || options.regularizer.l1 > 0;
    Wides x(size_);
    for (int level = kinked ? 0 : 11; level <= 11; ++level) {
      const double width = std::pow(0.02, level);
      const double enough = level < 11 ? 1e-6 * width : 1e-26;
      for (int i = 0; i < 300 && Descend(x, width, enough); ++i) {
      }
    }
    return x;
  }

 private:
  Wide RowAt(size_t r, const Wides& x, double width, Wides& slopes,
             Wides& bends) const {
    Wides p(outputs_);
    for (size_t i = 0; i < size_; ++i)
      p[i / d_] += table_.rows[r][i % d_] * x[i];
    if (outputs_ == 1) {
      const Curve curve = LossAt(table_.options.loss, p[0], table_.labels[r],
                                 width * label_unit_);
      slopes[0] = curve.slope;
      bends[0] = curve.bend;
      return curve.value;
    }
    const auto truth = static_cast<size_t>(table_.labels[r]);
    const Wide top = *std::max_element(p.begin(), p.end());
    Wide sum = 0;
    for (size_t k = 0; k < outputs_; ++k) sum += slopes[k] = Exp(p[k] - top);
    for (Wide& chance : slopes) chance /= sum;
    for (size_t k = 0; k < bends.size(); ++k) {
      const size_t l = k % outputs_;
      bends[k] =
          slopes[k / outputs_] * ((k / outputs_ == l ? 1 : 0) - slopes[l]);
    }
    slopes[truth] -= 1;
    return Log1p(sum - 1) + (top - p[truth]);
  }

  // Solves h step = -gradient, by elimination on the lower half.
  Wides NewtonStep(Wides h, Wides step) const {
    for (size_t i = 0; i < size_; ++i) {
      h[i * size_ + i] += Wide{1e-31} * h[i * size_ + i] + Wide{1e-200};
    }
    for (size_t k = 0; k < size_; ++k) {
      // A column that depends on the earlier ones takes no step.
      if (h[k * size_ + k] <= 0) h[k * size_ + k] = 1e300;
      for (size_t i = k + 1; i < size_; ++i) {
        const Wide factor = h[i * size_ + k] / h[k * size_ + k];
        for (size_t j = k + 1; j <= i; ++j) {
          h[i * size_ + j] -= factor * h[j * size_ + k];
        }
        step[i] -= factor * step[k];
      }
    }
    for (size_t k = size_; k-- > 0;) {
      for (size_t i = k + 1; i < size_; ++i)
        step[k] += h[i * size_ + k] * step[i];
      step[k] /= -h[k * size_ + k];
    }
    return step;
  }

  // Returns whether the step promised to gain more than `enough`, relatively.
  bool Descend(Wides& x, double width, double enough) const {
    Wides gradient;
    Wides hessian;
    const Wide value = Evaluate(x, width, &gradient, &hessian);
    const Wides step = NewtonStep(hessian, gradient);
    Wide gain = 0;
    for (size_t i = 0; i < size_; ++i) gain -= gradient[i] * step[i];
    Wides next(size_);
    const auto slope_at = [&](Wide length) {
      for (size_t i = 0; i < size_; ++i) next[i] = x[i] + length * step[i];
      Evaluate(next, width, &gradient);
      Wide slope = 0;
      for (size_t i = 0; i < size_; ++i) slope += gradient[i] * step[i];
      return slope;
    };
    if (gain <= enough * value) return false;
    Wide low = 0;
    Wide high = 1;
    Wide slope = slope_at(1);
    for (int i = 0; i < 100 && (slope > gain / 100 || low > 0); ++i) {
      const Wide length = low > 0 ? (low + high) / 2 : high / 4;
      slope = slope_at(length);
      (slope > 0 ? high : low) = length;
      if (slope <= 0 && slope > -gain / 2) break;
    }
    x = next;
    return true;
  }

  const Table& table_;
  size_t d_;
  size_t outputs_;
  size_t size_;
  std::vector<double> units_;
  double label_unit_ = 1e-30;
};

}  // namespace

Minimum Minimize(const Table& table) {
  const Solver solver(table);
  Wides x = solver.Run();
  const auto objective = static_cast<double>(solver.Evaluate(x, 0));
  // Where a shift of all classes costs nothing, they add up to zero.
  const FitOptions& options = table.options;
  for (size_t c = 0; options.outputs > 1 && c < options.columns; ++c) {
    if (options.regularizer.l1_at(c, options.columns) > 0) continue;
    Wide sum = 0;
    for (size_t i = c; i < x.size(); i += options.columns) sum += x[i];
    for (size_t i = c; i < x.size(); i += options.columns) {
      x[i] -= sum / options.outputs;
    }
  }
  return {{x.begin(), x.end()}, objective};
}

double Objective(const Table& table, std::span<const double> x) {
  return static_cast<double>(Solver(table).Evaluate({x.begin(), x.end()}, 0));
}

}  // namespace pushsum::reference
