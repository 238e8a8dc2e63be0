// The agents and the paper's matrix form, run side by side on the same losses.

#ifndef PUSHSUM_ANALYSIS_MATRIX_RUN_H_
#define PUSHSUM_ANALYSIS_MATRIX_RUN_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "analysis/bounds.h"
#include "analysis/matrices.h"
#include "config/cluster.h"
#include "sim/lockstep.h"

namespace pushsum::analysis {

class MatrixRun {
 public:
  // The most coordinates of z that are compared.
  static constexpr size_t kMostCompared = 16;

  // Requires Algorithm 3, fixed membership and no delays.
  MatrixRun(const config::Cluster& cluster,
            std::vector<std::unique_ptr<Task>> tasks,
            std::optional<uint64_t> seed = {});

  void Round();

  const sim::LockStep& sim() const { return sim_; }
  uint64_t b() const { return gaps_.b(); }

  // Of the last round t: the indicators B[t] by link, M[t] and Psi(1, t).
  const std::vector<bool>& delivered() const { return delivered_; }
  const SparseMatrix& m() const { return m_; }
  const Matrix& psi() const { return psi_; }

  // The largest difference between the agents' mass and the matrix form's,
  // relative to the largest value that the coordinate has had.
  double Mismatch() const;

 private:
  void Inject();

  std::vector<Link> links_;
  sim::LockStep sim_;
  size_t coordinates_;
  GapMeter gaps_;
  std::vector<bool> delivered_;
  SparseMatrix m_;
  Matrix psi_;
  // A row for each coordinate and one for w; a column for each node.
  Matrix contributed_;
  Matrix mass_;
  Eigen::VectorXd largest_;
};

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_MATRIX_RUN_H_
