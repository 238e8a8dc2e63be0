#include "core/verdict.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace pushsum {
namespace {

using Part = std::vector<const Report*>;
using ReportsById = absl::flat_hash_map<std::string, const Report*>;

ReportsById IndexReports(std::span<const Report> reports) {
  ReportsById index;
  index.reserve(reports.size());
  for (const Report& report : reports) index[report.id] = &report;
  return index;
}

std::vector<Part> SplitByEpoch(std::span<const Report> reports) {
  std::vector<Part> parts;
  absl::flat_hash_map<std::pair<uint64_t, size_t>, size_t> place;
  for (const Report& report : reports) {
    const auto [found, is_new] =
        place.try_emplace({report.epoch, report.estimate.size()}, parts.size());
    if (is_new) parts.emplace_back();
    parts[found->second].push_back(&report);
  }
  std::ranges::stable_sort(parts, std::ranges::greater(), &Part::size);
  return parts;
}

struct Bounds {
  double low;
  double high;
  double floor;
};

// For each coordinate, the least of the members' `low` and the greatest of
// their `high` and of their floors.
std::vector<Bounds> BoundsOf(const Part& part, std::vector<double> Report::*low,
                             std::vector<double> Report::*high) {
  std::vector<Bounds> bounds(part[0]->estimate.size(),
                             {HUGE_VAL, -HUGE_VAL, 0});
  for (const Report* report : part) {
    if (!report->readout.has_estimate) continue;
    for (size_t c = 0; c < bounds.size(); ++c) {
      bounds[c].low = std::min(bounds[c].low, (report->*low)[c]);
      bounds[c].high = std::max(bounds[c].high, (report->*high)[c]);
      bounds[c].floor = std::max(bounds[c].floor, report->floor[c]);
    }
  }
  return bounds;
}

double SpreadOf(const Part& part) {
  double spread = 0;
  for (const Bounds& b : BoundsOf(part, &Report::estimate, &Report::estimate)) {
    if (b.high <= b.low) continue;
    spread = std::max(spread,
                      (b.high - b.low) / std::max({b.high, -b.low, b.floor}));
  }
  return spread;
}

bool WindowsAreNarrow(const Part& part) {
  const double tolerance = part[0]->tolerance;
  return std::ranges::all_of(
      BoundsOf(part, &Report::low, &Report::high), [&](const Bounds& b) {
        return IsNarrow(b.low, b.high, b.floor, tolerance);
      });
}

bool KeptItsWindow(const Report& now, const ReportsById& earlier) {
  const auto found = earlier.find(now.id);
  if (found == earlier.end()) return false;
  const Report& then = *found->second;
  return now.window_since != 0 && now.window_since == then.window_since &&
         now.incarnation == then.incarnation && now.epoch == then.epoch &&
         !now.changing_view && !now.stale && !now.lost_mass &&
         now.readout.has_estimate;
}

// Whether every link that takes shares from a member ends at a member, and had
// delivered a message from its sender's window. Requires KeptItsWindow of all.
bool LinksHaveDelivered(const Part& part, const ReportsById& earlier) {
  absl::flat_hash_map<const Report*, size_t> delivered;
  for (const Report* member : part) {
    for (const LinkReport& link : earlier.at(member->id)->links) {
      if (!link.in_view) continue;
      const auto found = earlier.find(link.from);
      if (found == earlier.end()) return false;
      const Report* sender = found->second;
      if (sender->epoch != member->epoch ||
          link.incarnation != sender->incarnation ||
          link.applied_round < sender->window_since) {
        return false;
      }
      ++delivered[sender];
    }
  }
  return std::ranges::all_of(part, [&](const Report* member) {
    return delivered[earlier.at(member->id)] == member->out_degree;
  });
}

bool IsWhole(const Part& part) {
  return std::ranges::all_of(part, [&](const Report* member) {
    return member->members == part.size();
  });
}

bool IsProven(const Part& part, const ReportsById& earlier) {
  return IsWhole(part) &&
         std::ranges::all_of(part,
                             [&](const Report* member) {
                               return KeptItsWindow(*member, earlier);
                             }) &&
         LinksHaveDelivered(part, earlier) && WindowsAreNarrow(part);
}

// One member's failure may be a passing one, with the cure still on a link.
bool HasFailed(const Part& part, const ReportsById& earlier) {
  return IsWhole(part) && std::ranges::none_of(part, [&](const Report* member) {
           const auto then = earlier.find(member->id);
           return member->readout.failure.empty() || then == earlier.end() ||
                  then->second->readout.failure.empty();
         });
}

// Whether the agent may yet hear of more members.
bool IsStillJoining(const Report& report) {
  return report.heals &&
         (report.changing_view ||
          std::ranges::any_of(report.links, [](const LinkReport& link) {
            return link.state == LinkState::kAwaited;
          }));
}

Verdict Describe(std::span<const std::string> ids,
                 std::span<const Report> reports,
                 const std::vector<Part>& parts) {
  Verdict verdict;
  for (const Part& part : parts) {
    verdict.spread = std::max(verdict.spread, SpreadOf(part));
    std::vector<std::string>& names = verdict.parts.emplace_back();
    for (const Report* member : part) names.push_back(member->id);
  }
  for (const Report& report : reports) {
    for (const LinkReport& link : report.links) {
      if (link.state != LinkState::kSilent) continue;
      verdict.silent_links.emplace_back(link.from, report.id);
    }
  }
  const ReportsById present = IndexReports(reports);
  for (const std::string& id : ids) {
    if (!present.contains(id)) verdict.missing.push_back(id);
  }
  return verdict;
}

// Fills in the reason and returns true if the cluster is stalled.
bool FindStall(size_t cluster_size, std::span<const Report> reports,
               const std::vector<Part>& parts, const ReportsById& earlier,
               Verdict& verdict) {
  if (reports.empty()) {
    verdict.reason = "no agent answers";
    return true;
  }
  const bool joining = std::ranges::any_of(reports, IsStillJoining);
  for (const Part& part : parts) {
    const bool everyone = part.size() == cluster_size;
    if (HasFailed(part, earlier) && (everyone || !joining)) {
      verdict.reason = part[0]->readout.failure;
      verdict.hopeless = everyone;
      return true;
    }
  }
  if (std::ranges::any_of(reports, &Report::lost_mass)) {
    verdict.reason = kLostMassReason;
    verdict.hopeless = std::ranges::all_of(reports, &Report::at_rest);
    return true;
  }
  if (reports[0].heals || verdict.silent_links.empty()) return false;
  std::vector<std::string> links;
  links.reserve(verdict.silent_links.size());
  for (const auto& [from, to] : verdict.silent_links) {
    links.push_back(absl::StrCat(from, " -> ", to));
  }
  verdict.reason = absl::StrCat("membership is fixed, and nothing comes over ",
                                ListNames(links));
  return true;
}

std::string ExplainWait(std::span<const Report> reports,
                        const std::vector<Part>& parts,
                        const Verdict& verdict) {
  if (!verdict.missing.empty()) {
    return absl::StrCat("no report from ", ListNames(verdict.missing));
  }
  if (parts[0][0]->members > reports.size() && parts.size() == 1) {
    return "the agents count members from which the coordinator has no report";
  }
  if (!std::ranges::all_of(parts, IsWhole) ||
      (parts.size() > 1 && std::ranges::any_of(reports, IsStillJoining))) {
    return "the agents are finding out who is there";
  }
  if (verdict.spread > reports[0].tolerance) return "estimates are closing in";
  if (std::ranges::any_of(reports, [](const Report& report) {
        return report.readout.optimality && report.window_since == 0;
      })) {
    return "the agents agree, but not yet on the optimum";
  }
  if (std::ranges::any_of(reports, [](const Report& report) {
        return report.window_since == 0;
      })) {
    return "the latest inputs have no proof yet";
  }
  return "the estimates agree, but the proof is not complete yet";
}

}  // namespace

std::string_view StateName(State state) {
  constexpr std::string_view kNames[] = {"converging", "converged", "partial",
                                         "stalled"};
  return kNames[static_cast<int>(state)];
}

bool IsNarrow(double low, double high, double floor, double tolerance) {
  // The answer is somewhere between, so take the smallest it could be.
  return high - low <= tolerance * std::max({low, -high, floor});
}

std::string ListNames(std::span<const std::string> names) {
  constexpr size_t kMostNames = 8;
  if (names.size() < 2) return absl::StrJoin(names, "");
  if (names.size() > kMostNames) {
    return absl::StrCat(absl::StrJoin(names.first(kMostNames - 1), ", "),
                        " and ", names.size() - kMostNames + 1, " more");
  }
  return absl::StrCat(absl::StrJoin(names.first(names.size() - 1), ", "),
                      " and ", names.back());
}

Verdict Judge(std::span<const std::string> ids, std::span<const Report> earlier,
              std::span<const Report> later) {
  const std::vector<Part> parts = SplitByEpoch(later);
  Verdict verdict = Describe(ids, later, parts);
  const ReportsById before = IndexReports(earlier);
  if (FindStall(ids.size(), later, parts, before, verdict)) {
    verdict.state = State::kStalled;
    return verdict;
  }

  const bool proven = std::ranges::all_of(
      parts, [&](const Part& part) { return IsProven(part, before); });
  if (proven && parts.size() == 1 && verdict.missing.empty()) {
    verdict.state = State::kConverged;
    verdict.reason =
        later[0].estimate.empty()
            ? "every agent is a member"
            : "every estimate is within the tolerance of the answer";
  } else if (proven && std::ranges::none_of(later, IsStillJoining)) {
    verdict.state = State::kPartial;
    for (size_t i = 1; i < verdict.parts.size(); ++i) {
      verdict.missing.insert(verdict.missing.end(), verdict.parts[i].begin(),
                             verdict.parts[i].end());
    }
    verdict.reason =
        absl::StrCat(parts.size() == 1
                         ? absl::StrCat("exact for ", later.size(), " of ",
                                        ids.size(), " agents")
                         : absl::StrCat("each of ", parts.size(),
                                        " groups is exact for its own members"),
                     "; missing: ", ListNames(verdict.missing));
  } else {
    verdict.reason = ExplainWait(later, parts, verdict);
  }
  return verdict;
}

}  // namespace pushsum
