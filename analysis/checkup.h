// All that `pushsum check` finds out about a valid cluster.

#ifndef PUSHSUM_ANALYSIS_CHECKUP_H_
#define PUSHSUM_ANALYSIS_CHECKUP_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/cuts.h"
#include "analysis/forecast.h"
#include "analysis/needs.h"
#include "analysis/shape.h"
#include "analysis/starvation.h"
#include "analysis/tree_shape.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// How one mixing would do.
struct Outlook {
  std::optional<Forecast> forecast;
  std::string why_no_forecast;
};

struct Checkup {
  std::vector<Need> needs;
  // Of the links as configured.
  Shape shape;
  Cuts cuts;
  // The share of messages that are lost, averaged over the links.
  double mean_loss = 0;
  // Links whose faults let nothing through. The fields below describe the graph
  // without these links.
  std::vector<Link> dead_links;
  // Empty for a cluster on the tree, which needs no weight.
  Starvation starvation;
  // Set wherever the tree has a forecast.
  std::optional<TreeShape> trees;

  // The forecasts for an average to reach `tolerance`. They use made-up inputs
  // if the file has none.
  Outlook gossip;
  Outlook tree;
  // Gossip would starve, or be slow where the tree is not.
  bool prefer_tree = false;
  double tolerance = 0;
  bool stand_in = false;

  // Why a dispatch has no answer with the demands in the file, if so.
  std::string infeasible;
};

// Validates the cluster's inputs and data first, as SurveyWhatIsHere does.
absl::StatusOr<Checkup> CheckUp(config::Cluster& cluster);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_CHECKUP_H_
