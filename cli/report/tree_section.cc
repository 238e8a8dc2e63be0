#include "cli/report/tree_section.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "analysis/tree_shape.h"
#include "cli/output/text.h"
#include "cli/output/trees.h"
#include "cli/report/html.h"

namespace pushsum::cli {
namespace {

constexpr size_t kMostAgentsDrawn = 256;

// A tree with a column for each depth and a row for each leaf. Messages travel
// from left to right, so the up tree has its root on the right.
class TreeDrawing {
 public:
  TreeDrawing(const config::Cluster& cluster,
              const analysis::TreeShape::Tree& tree, bool up)
      : cluster_(cluster), tree_(tree), up_(up), rows_(tree.parents.size()) {
    // In depth-first order, an agent is a leaf unless its child comes next.
    double row = 0;
    for (size_t k = 0; k < tree.order.size(); ++k) {
      rows_[tree.order[k]] = row;
      if (k + 1 == tree.order.size() ||
          tree.parents[tree.order[k + 1]] != tree.order[k]) {
        ++row;
      }
    }
    // Then each parent moves to the middle of its leaves.
    std::vector<double> last = rows_;
    for (size_t k = tree.order.size(); k-- > 0;) {
      const uint32_t agent = tree.order[k];
      double& of_parent = last[tree.parents[agent]];
      of_parent = std::max(of_parent, last[agent]);
      rows_[agent] = (rows_[agent] + last[agent]) / 2;
    }
    row_height_ = std::clamp(720 / row, 6.0, 36.0);
    height_ = 2 * kMargin + row_height_ * (row - 1);
    column_width_ = (kWidth - 4 * kMargin) / std::max(tree.depth, 1U);
  }

  std::string Svg(const std::string& label) const {
    std::string svg = absl::StrFormat(
        R"(<svg viewBox="0 0 %g %.0f" role="img" aria-label="%s">)", kWidth,
        height_, label);
    for (const uint32_t agent : tree_.order) {
      const uint32_t parent = tree_.parents[agent];
      if (parent == agent) continue;
      svg += up_ ? Arrow(agent, parent) : Arrow(parent, agent);
    }
    for (const uint32_t agent : tree_.order) svg += Dot(agent);
    return svg + "</svg>";
  }

 private:
  static constexpr double kWidth = 600;
  static constexpr double kMargin = 24;

  double X(uint32_t agent) const {
    const double x = 2 * kMargin + column_width_ * tree_.hops[agent];
    return up_ ? kWidth - x : x;
  }
  double Y(uint32_t agent) const {
    return kMargin + row_height_ * rows_[agent];
  }

  std::string Arrow(uint32_t from, uint32_t to) const {
    const double dx = X(to) - X(from);
    const double dy = Y(to) - Y(from);
    std::string svg =
        absl::StrFormat(R"(<path class="branch" d="M%.1f %.1fl%.1f %.1f"/>)",
                        X(from), Y(from), dx, dy);
    if (column_width_ < 20) return svg;
    return svg + absl::StrFormat(
                     R"(<path class="head" d="M4 0l-8 3v-6z" )"
                     R"svg(transform="translate(%.1f %.1f) rotate(%.0f)"/>)svg",
                     X(from) + dx / 2, Y(from) + dy / 2,
                     std::atan2(dy, dx) * 180 / std::numbers::pi);
  }

  // An agent is named where there is room, and always under the pointer.
  std::string Dot(uint32_t agent) const {
    const std::string& id = cluster_.agents[agent].id;
    const bool root = tree_.parents[agent] == agent;
    std::string svg = absl::StrFormat(
        R"(<circle cx="%.1f" cy="%.1f" r="%g"><title>%s</title></circle>)",
        X(agent), Y(agent), root ? 6.0 : 3.0, AsHtmlText(id));
    const double room = std::min(root ? kWidth : column_width_, 4 * kMargin);
    if (7.0 * DisplayWidth(id) > room || (!root && row_height_ < 18)) {
      return svg;
    }
    return svg + absl::StrFormat(
                     R"(<text class="x" x="%.1f" y="%.1f">%s</text>)", X(agent),
                     Y(agent) - (root ? 10 : 6), AsHtmlText(id));
  }

  const config::Cluster& cluster_;
  const analysis::TreeShape::Tree& tree_;
  bool up_;
  std::vector<double> rows_;  // By agent.
  double row_height_ = 0;
  double column_width_ = 0;
  double height_ = 0;
};

}  // namespace

std::string TreeSection(const config::Cluster& cluster) {
  const analysis::TreeShape trees = analysis::PlannedTrees(cluster);
  std::string html = absl::StrCat(
      "<section id=\"trees\"><h2>The trees</h2>\n<p>Each agent adds its input "
      "to its children's sums and passes the result towards the root, which "
      "sends the answer back along a second tree. With the file's faults, ",
      AsHtmlText(DescribeTrees(cluster, trees)), ".</p>\n");
  if (cluster.agents.size() > kMostAgentsDrawn) {
    return html +
           "<p>There are too many agents to draw. <code>pushsum check "
           "--json</code> lists the links.</p></section>\n";
  }
  html += "<div class=\"trees\">\n";
  for (const bool up : {true, false}) {
    const std::string caption =
        up ? "Up: sums go to the root" : "Down: the answer goes to everyone";
    absl::StrAppend(
        &html, "<figure class=\"", up ? "up" : "down", "\"><figcaption>",
        caption, "</figcaption>",
        TreeDrawing(cluster, up ? trees.up : trees.down, up).Svg(caption),
        "</figure>\n");
  }
  return html + "</div></section>\n";
}

}  // namespace pushsum::cli
