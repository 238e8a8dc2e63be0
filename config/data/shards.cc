#include "config/data/shards.h"

#include <memory>
#include <utility>

#include "config/data/survey.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<std::vector<Survey>> SurveyShards(const Cluster& cluster,
                                                 std::vector<Shard> shards,
                                                 Keep keep) {
  const TaskConfig& task = cluster.task;
  const auto rules = std::make_shared<const SchemaRules>(
      SchemaRules{.task = task,
                  .whole = shards.size() == cluster.agents.size() ||
                           !task.data_file.empty(),
                  .with_moments = keep == Keep::kRows});
  std::vector<Survey> surveys;
  surveys.reserve(shards.size());
  for (Shard& shard : shards) surveys.emplace_back(std::move(shard), rules);
  PUSHSUM_RETURN_IF_ERROR(Survey::RunTogether(surveys));
  return surveys;
}

}  // namespace

absl::StatusOr<Shards> LoadShards(const Cluster& cluster,
                                  std::optional<uint32_t> only) {
  // The highest index in a shared file may be in another agent's rows.
  const bool read_all =
      !only || (!cluster.task.data_file.empty() && !cluster.task.features);
  PUSHSUM_ASSIGN_OR_RETURN(auto read,
                           ReadShards(cluster, read_all ? std::nullopt : only));
  PUSHSUM_ASSIGN_OR_RETURN(auto surveys,
                           SurveyShards(cluster, std::move(read), Keep::kRows));
  Shards shards = {
      WithSchema(cluster.task, surveys[0].schema()), surveys[0].schema(), {}};
  if (only) shards.schema.rows = 0;
  for (size_t i = 0; i < surveys.size(); ++i) {
    // Moved out, so that its cells are freed before the next rows are made.
    const Survey survey = std::move(surveys[i]);
    if (only && read_all && i != *only) continue;
    shards.rows.push_back(survey.MakeRows());
  }
  return shards;
}

absl::StatusOr<TaskConfig> SurveyFiles(const Cluster& cluster) {
  PUSHSUM_ASSIGN_OR_RETURN(auto shards,
                           ReadShards(cluster, std::nullopt, Keep::kSummary));
  const std::optional<bool> has_header = shards[0].has_header;
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto surveys,
      SurveyShards(cluster, std::move(shards), Keep::kSummary));
  TaskConfig task = WithSchema(cluster.task, surveys[0].schema());
  if (!task.data_file.empty()) task.header = has_header;
  if (!cluster.task.features || cluster.task.features == task.features) {
    return task;
  }
  return Place{cluster.path}.Error(
      "the columns and their levels make ", *task.features, " features but ",
      "`features` is ", *cluster.task.features, "; remove it");
}

}  // namespace pushsum::config
