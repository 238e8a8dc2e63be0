#include "config/data/shards.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <span>
#include <utility>

#include "config/data/dataset.h"
#include "config/data/labels.h"
#include "config/data/survey.h"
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

absl::Status Deal(const TaskConfig& task, size_t hands, DealtFile& dealt) {
  PUSHSUM_ASSIGN_OR_RETURN(dealt.labels, ReadLabels(*dealt.file, task));
  dealt.order.resize(dealt.labels.size());
  std::iota(dealt.order.begin(), dealt.order.end(), 0);
  if (hands > 1 && task.split == Split::kByLabel) {
    std::ranges::stable_sort(dealt.order, {},
                             [&](size_t row) { return dealt.labels[row]; });
  }
  return absl::OkStatus();
}

// Fills in `task.classes` if the survey sees every file.
absl::StatusOr<std::vector<DealtFile>> OpenAndDeal(
    const std::vector<std::string>& paths, size_t hands, DataSurvey& survey,
    TaskConfig& task) {
  std::vector<DealtFile> files(paths.size());
  for (size_t i = 0; i < paths.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(files[i].file, DataFile::Open(paths[i], task));
    PUSHSUM_RETURN_IF_ERROR(survey.Add(*files[i].file));
  }
  PUSHSUM_ASSIGN_OR_RETURN(task.classes, survey.Classes());
  for (DealtFile& dealt : files) {
    PUSHSUM_RETURN_IF_ERROR(Deal(task, hands, dealt));
  }
  return files;
}

absl::StatusOr<Rows> ReadHand(const DealtFile& dealt,
                              std::span<const size_t> hand) {
  size_t entries = 0;
  for (size_t row : hand) entries += dealt.file->MostEntries(row);
  Rows rows;
  rows.Reserve(hand.size(), entries);
  for (size_t row : hand) {
    PUSHSUM_RETURN_IF_ERROR(dealt.file->ReadFeatures(row, rows));
    rows.EndRow(dealt.labels[row]);
  }
  return rows;
}

Rows WithIntercept(const Rows& rows, size_t column) {
  Rows extended;
  extended.Reserve(rows.size(), rows.values.size() + rows.size());
  for (size_t row = 0; row < rows.size(); ++row) {
    extended.AddAll(rows, row);
    extended.Add(static_cast<int>(column), 1);
    extended.EndRow(rows.labels[row]);
  }
  return extended;
}

}  // namespace

absl::StatusOr<Shards> LoadShards(const Cluster& cluster,
                                  std::optional<uint32_t> only) {
  Shards shards = {cluster.task, {}};
  TaskConfig& task = shards.task;
  PUSHSUM_ASSIGN_OR_RETURN(const auto paths, DataPaths(cluster, only));
  const size_t hands = HandsPerFile(cluster);
  DataSurvey survey(cluster, paths.size());
  PUSHSUM_ASSIGN_OR_RETURN(const auto files,
                           OpenAndDeal(paths, hands, survey, task));
  for (const DealtFile& dealt : files) {
    for (size_t hand = 0; hand < hands; ++hand) {
      // Other agents' rows matter only for the highest index.
      const bool wanted = !only || hands == 1 || hand == *only;
      if (!wanted && task.features) continue;
      PUSHSUM_ASSIGN_OR_RETURN(Rows rows,
                               ReadHand(dealt, dealt.Hand(hand, hands)));
      if (wanted) shards.rows.push_back(std::move(rows));
    }
    survey.CountFeatures(*dealt.file);
  }
  PUSHSUM_ASSIGN_OR_RETURN(task.features, survey.Features());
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
  DataSurvey survey(cluster, /*files=*/1);
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto files,
      OpenAndDeal({task.data_file}, HandsPerFile(cluster), survey, task));
  std::vector<std::string> texts(cluster.agents.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(
        texts[i], files[0].file->Excerpt(files[0].Hand(i, texts.size())));
  }
  return texts;
}

}  // namespace pushsum::config
