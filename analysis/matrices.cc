#include "analysis/matrices.h"

#include <algorithm>
#include <utility>

namespace pushsum::analysis {

std::vector<Link> AugmentedEdges(size_t agents, std::span<const Link> links) {
  std::vector<Link> edges(links.begin(), links.end());
  auto node = static_cast<uint32_t>(agents);
  for (const auto [from, to] : links) {
    edges.push_back({from, node});
    edges.push_back({node++, to});
  }
  return edges;
}

SparseMatrix RoundMatrix(size_t agents, std::span<const Link> links,
                         const std::vector<bool>& delivered) {
  // Each agent's own node and those of its out-links: d + 1 in all.
  std::vector<std::vector<size_t>> homes(agents);
  for (size_t i = 0; i < agents; ++i) homes[i] = {i};
  for (size_t k = 0; k < links.size(); ++k) {
    homes[links[k].from].push_back(agents + k);
  }
  const auto share = [&](size_t agent) { return 1.0 / homes[agent].size(); };

  std::vector<Eigen::Triplet<double>> entries;
  // What reaches an agent in the first half of a round is split in the second.
  const auto arrive = [&](size_t node, double part, size_t agent) {
    for (size_t home : homes[agent]) {
      entries.emplace_back(node, home, part * share(agent));
    }
  };
  for (size_t i = 0; i < agents; ++i) arrive(i, share(i), i);
  for (size_t k = 0; k < links.size(); ++k) {
    const auto [from, to] = links[k];
    const size_t node = agents + k;
    if (delivered[k]) {
      arrive(from, share(from), to);
      arrive(node, 1, to);
    } else {
      entries.emplace_back(from, node, share(from));
      entries.emplace_back(node, node, 1);
    }
  }
  SparseMatrix matrix(agents + links.size(), agents + links.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void Propagate(Matrix& rows, const SparseMatrix& round) { rows = rows * round; }

double Delta(const Matrix& stochastic) {
  return (stochastic.colwise().maxCoeff() - stochastic.colwise().minCoeff())
      .maxCoeff();
}

double Lambda(const Matrix& stochastic) {
  // Rows sum to one, so this is half their distance, which does not cancel.
  const Matrix rows = stochastic.transpose();
  double farthest = 0;
  for (Eigen::Index a = 0; a < rows.cols(); ++a) {
    for (Eigen::Index b = 0; b < a; ++b) {
      farthest = std::max(farthest, (rows.col(a) - rows.col(b)).lpNorm<1>());
    }
  }
  return std::min(farthest / 2, 1.0);
}

}  // namespace pushsum::analysis
