#include "cli/output/words.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "cli/output/text.h"
#include "config/fault_values.h"
#include "config/file/topology_section.h"
#include "config/text/values.h"

namespace pushsum::cli {

std::string TitleOf(const config::Cluster& cluster) {
  if (cluster.name != config::Cluster().name) return cluster.name;
  return cluster.path.substr(cluster.path.rfind('/') + 1);
}

std::string DescribeSize(const config::Cluster& cluster) {
  return Counted(cluster.agents.size(), "agent") + ", " +
         Counted(cluster.links.size(), "link");
}

std::string DescribeFaultPlan(const config::Cluster& cluster) {
  if (!cluster.faults) return "none";
  std::string text =
      absl::StrJoin(config::FormatFaults(cluster.faults->general), ", ",
                    absl::PairFormatter(" "));
  if (const size_t own = cluster.faults->links.size(); own > 0) {
    absl::StrAppend(&text, text.empty() ? "" : "; ", Counted(own, "link"),
                    " with faults of ", own == 1 ? "its" : "their", " own");
  }
  return text.empty() ? "none" : text;
}

std::vector<std::string> LinkNames(const config::Cluster& cluster,
                                   const std::vector<Link>& links) {
  std::vector<std::string> names;
  names.reserve(links.size());
  for (Link link : links) names.push_back(config::LinkText(cluster, link));
  return names;
}

std::string ListSome(size_t count,
                     const std::function<std::string(size_t)>& item) {
  constexpr size_t kMostListed = 12;
  std::string text;
  for (size_t i = 0; i < std::min(count, kMostListed); ++i) {
    absl::StrAppend(&text, i == 0 ? "" : ", ", item(i));
  }
  if (count <= kMostListed) return text;
  return absl::StrCat(text, " and ", count - kMostListed, " more");
}

std::string FormatRounds(double rounds) {
  if (!(rounds < 1e9)) return absl::StrFormat("%.1e", rounds);
  std::string text = absl::StrFormat("%.0f", rounds);
  for (size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string Labelled(const std::string& label, const std::string& text) {
  constexpr size_t kIndent = 14;
  constexpr size_t kColumns = 80;
  std::string lines = absl::StrFormat("  %-*s", kIndent - 3, label);
  size_t column = kIndent - 1;
  // A link's arrow stays on one line with its ends.
  const std::vector<std::string> words = absl::StrSplit(text, ' ');
  for (size_t i = 0; i < words.size(); ++i) {
    std::string word = words[i];
    for (; i + 2 < words.size() && words[i + 1] == "->"; i += 2) {
      word += " -> " + words[i + 2];
    }
    if (column > kIndent && column + 1 + DisplayWidth(word) > kColumns) {
      column = kIndent - 1;
      lines += "\n" + std::string(column, ' ');
    }
    lines += " " + word;
    column += 1 + DisplayWidth(word);
  }
  return lines + "\n";
}

}  // namespace pushsum::cli
