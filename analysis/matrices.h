// The paper's matrix form of Algorithm 3, and its coefficients of ergodicity.

#ifndef PUSHSUM_ANALYSIS_MATRICES_H_
#define PUSHSUM_ANALYSIS_MATRICES_H_

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cstddef>
#include <span>
#include <vector>

#include "core/graph.h"

namespace pushsum::analysis {

using Matrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

// The augmented graph has the agents as nodes 0 to n - 1, and node n + k for
// the k-th link, which holds the mass sent on it and not yet delivered. These
// are its edges: each link itself, and the way into and out of its node.
std::vector<Link> AugmentedEdges(size_t agents, std::span<const Link> links);

// M[t], for a round in which the k-th link delivers if `delivered[k]`. Entry
// (a, b) is the part of node a's mass that is at node b a round later.
SparseMatrix RoundMatrix(size_t agents, std::span<const Link> links,
                         const std::vector<bool>& delivered);

// Multiplies `rows` by M[t] from the right, which moves each on by a round.
void Propagate(Matrix& rows, const SparseMatrix& round);

// The largest difference between two entries of one column.
double Delta(const Matrix& stochastic);

// One less the smallest overlap of two rows. Takes time cubic in the size.
double Lambda(const Matrix& stochastic);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_MATRICES_H_
