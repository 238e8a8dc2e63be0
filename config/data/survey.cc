#include "config/data/survey.h"

#include <algorithm>
#include <deque>
#include <future>
#include <memory>
#include <span>
#include <thread>

#include "core/status_macros.h"

namespace pushsum::config {
namespace {

struct CheckedFile {
  std::unique_ptr<DataFile> file;
  absl::Status features;  // What is wrong with the first bad row.
};

absl::StatusOr<CheckedFile> OpenAndCheck(const std::string& path,
                                         const TaskConfig& task) {
  CheckedFile checked;
  PUSHSUM_ASSIGN_OR_RETURN(checked.file, DataFile::Open(path, task));
  Rows scratch;
  for (size_t row = 0; row < checked.file->size() && checked.features.ok();
       ++row) {
    scratch.columns.clear();
    scratch.values.clear();
    checked.features = checked.file->ReadFeatures(row, scratch);
  }
  return checked;
}

}  // namespace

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

size_t HandsPerFile(const Cluster& cluster) {
  return cluster.task.data_file.empty() ? 1 : cluster.agents.size();
}

DataSurvey::DataSurvey(const Cluster& cluster, size_t files)
    : cluster_(cluster),
      sees_all_(files * HandsPerFile(cluster) == cluster.agents.size()),
      finds_classes_(sees_all_ && cluster.task.loss.classifies() &&
                     cluster.task.classes.empty()) {}

absl::Status DataSurvey::Add(const DataFile& file) {
  if (first_file_.empty()) first_file_ = file.place(0).file;
  if (finds_classes_) PUSHSUM_RETURN_IF_ERROR(classes_.Add(file));
  PUSHSUM_RETURN_IF_ERROR(CheckColumns(file));
  if (file.size() >= HandsPerFile(cluster_)) return absl::OkStatus();
  return Place{file.place(0).file}.Error(file.size(), " rows are too few for ",
                                         HandsPerFile(cluster_),
                                         " agents; add rows or remove agents");
}

// Features are matched by position, so tables must not differ in it.
absl::Status DataSurvey::CheckColumns(const DataFile& file) {
  const std::vector<std::string> found = file.columns();
  if (found.empty()) return absl::OkStatus();
  const Place place = {file.place(0).file};
  if (!columns_.empty() && found.size() != columns_.size()) {
    return place.Error("the table has ", found.size(), " features but ",
                       columns_file_, " has ", columns_.size(),
                       "; give all the same columns");
  }
  if (columns_.empty() || columns_[0].empty()) {
    columns_ = found;
    columns_file_ = place.file;
  }
  const auto [ours, theirs] = std::ranges::mismatch(found, columns_);
  if (ours == found.end() || found[0].empty()) return absl::OkStatus();
  return place.Error("the column ", Quoted(*ours), " stands where ",
                     columns_file_, " has ", Quoted(*theirs),
                     "; give all the same columns in the same order");
}

void DataSurvey::CountFeatures(const DataFile& file) {
  features_ = std::max(features_, file.features());
}

absl::StatusOr<std::vector<std::string>> DataSurvey::Classes() const {
  if (finds_classes_) return classes_.Classes();
  return cluster_.task.classes;
}

absl::StatusOr<size_t> DataSurvey::Features() const {
  if (cluster_.task.features) return *cluster_.task.features;
  if (!sees_all_ && columns_.empty() && features_ > 0) {
    return Place{cluster_.path}.Error(
        "the highest index in ", first_file_, " is ", features_,
        ", but other agents' files may go higher; add `features: N` to the "
        "task, or start the agent with --features");
  }
  if (features_ > 0 || cluster_.task.regularizer.intercept) return features_;
  return Place{first_file_}.Error("no row has a feature; add some");
}

absl::StatusOr<TaskConfig> SurveyFiles(const Cluster& cluster) {
  PUSHSUM_ASSIGN_OR_RETURN(const auto paths, DataPaths(cluster, {}));
  const size_t cores = std::max(1U, std::thread::hardware_concurrency());
  DataSurvey survey(cluster, paths.size());
  // Told last, since a wrong label column makes features look wrong as well.
  absl::Status features;
  std::deque<std::future<absl::StatusOr<CheckedFile>>> reading;
  for (size_t done = 0; done < paths.size(); ++done) {
    while (reading.size() < std::min(cores, paths.size() - done)) {
      reading.push_back(std::async(OpenAndCheck, paths[done + reading.size()],
                                   std::cref(cluster.task)));
    }
    PUSHSUM_ASSIGN_OR_RETURN(const CheckedFile checked, reading.front().get());
    reading.pop_front();
    PUSHSUM_RETURN_IF_ERROR(survey.Add(*checked.file));
    if (!survey.finds_classes()) {
      PUSHSUM_RETURN_IF_ERROR(ReadLabels(*checked.file, cluster.task).status());
    }
    survey.CountFeatures(*checked.file);
    features.Update(checked.features);
  }
  TaskConfig task = cluster.task;
  PUSHSUM_ASSIGN_OR_RETURN(task.classes, survey.Classes());
  PUSHSUM_RETURN_IF_ERROR(features);
  PUSHSUM_ASSIGN_OR_RETURN(task.features, survey.Features());
  return task;
}

}  // namespace pushsum::config
