#include "config/dataset_shards.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <span>
#include <utility>

#include "config/dataset.h"
#include "config/dataset_labels.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// A file, with its rows in the order in which they are dealt out.
struct DealtFile {
  std::span<const size_t> Hand(size_t index, size_t hands) const {
    const size_t first = order.size() * index / hands;
    return std::span(order).subspan(first,
                                    order.size() * (index + 1) / hands - first);
  }

  std::unique_ptr<DataFile> file;
  std::vector<double> labels;
  std::vector<size_t> order;
};

absl::StatusOr<std::vector<std::string>> DataPaths(
    const Cluster& cluster, std::optional<uint32_t> only) {
  if (!cluster.task.data_file.empty()) {
    return std::vector{cluster.task.data_file};
  }
  std::vector<std::string> paths;
  const std::span agents(cluster.agents);
  for (const AgentConfig& agent : only ? agents.subspan(*only, 1) : agents) {
    paths.push_back(agent.problem.data_file);
    if (!paths.back().empty()) continue;
    return Place{cluster.path}.Error(
        "agent ", Quoted(agent.id), " has no data; give it `data: FILE`, or ",
        "give the task `data: {file: FILE}` to share out");
  }
  return paths;
}

// Features are matched by position, so tables must not differ in it.
absl::Status CheckSameColumns(const std::vector<DealtFile>& files) {
  std::vector<std::string> expected;
  std::string_view model;
  for (const DealtFile& dealt : files) {
    const std::vector<std::string> found = dealt.file->columns();
    if (found.empty()) continue;
    const Place place = {dealt.file->place(0).file};
    if (!expected.empty() && found.size() != expected.size()) {
      return place.Error("the table has ", found.size(), " features but ",
                         model, " has ", expected.size(),
                         "; give all the same columns");
    }
    if (expected.empty() || expected[0].empty()) {
      expected = found;
      model = place.file;
    }
    const auto [ours, theirs] = std::ranges::mismatch(found, expected);
    if (ours == found.end() || found[0].empty()) continue;
    return place.Error("the column ", Quoted(*ours), " stands where ", model,
                       " has ", Quoted(*theirs),
                       "; give all the same columns in the same order");
  }
  return absl::OkStatus();
}

absl::Status Deal(const TaskConfig& task, size_t hands, DealtFile& dealt) {
  if (dealt.file->size() < hands) {
    return Place{dealt.file->place(0).file}.Error(
        dealt.file->size(), " rows are too few for ", hands,
        " agents; add rows or remove agents");
  }
  PUSHSUM_ASSIGN_OR_RETURN(dealt.labels, ReadLabels(*dealt.file, task));
  dealt.order.resize(dealt.labels.size());
  std::iota(dealt.order.begin(), dealt.order.end(), 0);
  if (hands > 1 && task.split == Split::kByLabel) {
    std::ranges::stable_sort(dealt.order, {},
                             [&](size_t row) { return dealt.labels[row]; });
  }
  return absl::OkStatus();
}

// Fills in `task.classes` if it sees every file.
absl::StatusOr<std::vector<DealtFile>> OpenAndDeal(const Cluster& cluster,
                                                   std::optional<uint32_t> only,
                                                   TaskConfig& task) {
  PUSHSUM_ASSIGN_OR_RETURN(const auto paths, DataPaths(cluster, only));
  const size_t hands = task.data_file.empty() ? 1 : cluster.agents.size();
  const bool find_classes = task.loss.classifies() && task.classes.empty() &&
                            paths.size() * hands == cluster.agents.size();
  std::vector<DealtFile> files(paths.size());
  ClassSurvey survey;
  for (size_t i = 0; i < paths.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(files[i].file, DataFile::Open(paths[i], task));
    if (find_classes) PUSHSUM_RETURN_IF_ERROR(survey.Add(*files[i].file));
  }
  if (find_classes) {
    PUSHSUM_ASSIGN_OR_RETURN(task.classes, survey.Classes());
  }
  PUSHSUM_RETURN_IF_ERROR(CheckSameColumns(files));
  for (DealtFile& dealt : files) {
    PUSHSUM_RETURN_IF_ERROR(Deal(task, hands, dealt));
  }
  return files;
}

absl::StatusOr<Rows> ReadHand(const DealtFile& dealt,
                              std::span<const size_t> hand) {
  Rows rows;
  for (size_t row : hand) {
    PUSHSUM_RETURN_IF_ERROR(dealt.file->ReadFeatures(row, rows));
    rows.EndRow(dealt.labels[row]);
  }
  return rows;
}

Rows WithIntercept(const Rows& rows, size_t column) {
  Rows extended;
  for (size_t row = 0; row < rows.size(); ++row) {
    extended.AddAll(rows, row);
    extended.Add(static_cast<int>(column), 1);
    extended.EndRow(rows.labels[row]);
  }
  return extended;
}

// Requires that all rows that count have been read.
absl::StatusOr<size_t> CountFeatures(const Cluster& cluster,
                                     const std::vector<DealtFile>& files) {
  const DataFile& first = *files[0].file;
  if (cluster.task.data_file.empty() && files.size() < cluster.agents.size() &&
      first.columns().empty() && first.features() > 0) {
    return Place{cluster.path}.Error(
        "the highest index in ", first.place(0).file, " is ", first.features(),
        ", but other agents' files may go higher; add `features: N` to the "
        "task, or start the agent with --features");
  }
  size_t features = 0;
  for (const DealtFile& dealt : files) {
    features = std::max(features, dealt.file->features());
  }
  if (features > 0 || cluster.task.regularizer.intercept) return features;
  return Place{first.place(0).file}.Error("no row has a feature; add some");
}

}  // namespace

absl::StatusOr<Shards> LoadShards(const Cluster& cluster,
                                  std::optional<uint32_t> only) {
  Shards shards = {cluster.task, {}};
  TaskConfig& task = shards.task;
  PUSHSUM_ASSIGN_OR_RETURN(const auto files, OpenAndDeal(cluster, only, task));
  const size_t hands = task.data_file.empty() ? 1 : cluster.agents.size();
  for (const DealtFile& dealt : files) {
    for (size_t hand = 0; hand < hands; ++hand) {
      // Other agents' rows matter only for the highest index.
      const bool wanted = !only || hands == 1 || hand == *only;
      if (!wanted && task.features) continue;
      PUSHSUM_ASSIGN_OR_RETURN(Rows rows,
                               ReadHand(dealt, dealt.Hand(hand, hands)));
      if (wanted) shards.rows.push_back(std::move(rows));
    }
  }
  if (!task.features) {
    PUSHSUM_ASSIGN_OR_RETURN(task.features, CountFeatures(cluster, files));
  }
  if (task.regularizer.intercept) {
    for (Rows& rows : shards.rows) rows = WithIntercept(rows, *task.features);
  }
  return shards;
}

absl::StatusOr<std::vector<std::string>> ShardTexts(const Cluster& cluster) {
  TaskConfig task = cluster.task;
  if (task.data_file.empty()) {
    return Place{cluster.path}.Error("the task has no shared data file");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto files, OpenAndDeal(cluster, {}, task));
  std::vector<std::string> texts(cluster.agents.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(
        texts[i], files[0].file->Excerpt(files[0].Hand(i, texts.size())));
  }
  return texts;
}

}  // namespace pushsum::config
