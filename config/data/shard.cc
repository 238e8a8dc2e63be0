#include "config/data/shard.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <future>
#include <memory>
#include <numeric>
#include <span>
#include <thread>
#include <utility>

#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// A file, with its rows in the order in which they are dealt out.
struct DealtFile {
  std::span<const size_t> Hand(size_t index) const {
    const size_t first = order.size() * index / hands;
    return std::span(order).subspan(first,
                                    order.size() * (index + 1) / hands - first);
  }

  std::unique_ptr<DataFile> file;
  size_t hands = 1;
  Column labels;
  std::vector<Sighting> classes;
  std::vector<size_t> order;
};

// `place_of` gives a row's place.
template <typename PlaceOf>
std::vector<Sighting> ClassesIn(const Column& labels, const PlaceOf& place_of) {
  const Column::Levels levels = labels.FindLevels(kMaxLevels);
  std::vector<Sighting> classes(levels.names.size());
  for (size_t i = 0; i < classes.size(); ++i) {
    classes[i] = {levels.names[i], place_of(levels.first_rows[i])};
  }
  return classes;
}

// What `split: by-label` sorts by. Rows without a label come last.
absl::StatusOr<std::vector<double>> SortKeys(const DealtFile& dealt,
                                             const TaskConfig& task) {
  std::vector<double> keys(dealt.labels.size(), HUGE_VAL);
  if (dealt.classes.empty()) {
    for (size_t row = 0; row < keys.size(); ++row) {
      if (!dealt.labels.missing(row)) keys[row] = dealt.labels.number(row);
    }
    return keys;
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto classes,
                           OrderClasses(dealt.classes, task, /*whole=*/true));
  const Column::Levels levels = dealt.labels.FindLevels();
  const std::vector<int> ranks = levels.PlacesIn(classes);
  for (size_t row = 0; row < keys.size(); ++row) {
    if (!dealt.labels.missing(row)) keys[row] = ranks[levels.of_row[row]];
  }
  return keys;
}

// The labels come first, since a wrong label column makes the features look
// wrong as well.
absl::StatusOr<DealtFile> OpenAndDeal(const std::string& path, size_t hands,
                                      const TaskConfig& task) {
  DealtFile dealt;
  dealt.hands = hands;
  PUSHSUM_ASSIGN_OR_RETURN(dealt.file, DataFile::Open(path, task));
  PUSHSUM_ASSIGN_OR_RETURN(dealt.labels, dealt.file->ReadLabels());
  if (HasClasses(task)) {
    dealt.classes = ClassesIn(dealt.labels, [&](size_t row) {
      return Concat(path, ":", dealt.file->place(row).line);
    });
    PUSHSUM_RETURN_IF_ERROR(CheckFoundClasses(dealt.classes, task));
  }
  if (dealt.file->size() < hands) {
    return Place{path}.Error(dealt.file->size(), " rows are too few for ",
                             hands, " agents; add rows or remove agents");
  }
  dealt.order.resize(dealt.file->size());
  std::iota(dealt.order.begin(), dealt.order.end(), 0);
  if (hands > 1 && task.split == Split::kByLabel) {
    PUSHSUM_ASSIGN_OR_RETURN(const auto keys, SortKeys(dealt, task));
    std::ranges::stable_sort(dealt.order, {},
                             [&](size_t row) { return keys[row]; });
  }
  return dealt;
}

absl::StatusOr<Shard> ReadHand(const Cluster& cluster, uint32_t agent,
                               const DealtFile& dealt, Keep keep) {
  const std::span<const size_t> hand = dealt.Hand(dealt.hands > 1 ? agent : 0);
  std::vector<size_t> rows(hand.begin(), hand.end());
  std::erase_if(rows, [&](size_t row) { return dealt.labels.missing(row); });
  Shard shard;
  PUSHSUM_ASSIGN_OR_RETURN(shard.features, dealt.file->ReadFeatures(rows));
  shard.agent = agent;
  shard.id = cluster.agents[agent].id;
  shard.file = dealt.file->place(0).file;
  shard.has_header = dealt.file->has_header();
  shard.labels = dealt.labels.Select(rows);
  shard.lines.reserve(rows.size());
  for (size_t row : rows) shard.lines.push_back(dealt.file->place(row).line);
  shard.dropped = hand.size() - rows.size();
  shard.classes =
      TakesManyClasses(cluster.task)
          ? ClassesIn(shard.labels, [&](size_t r) { return shard.PlaceOf(r); })
          : dealt.classes;
  if (keep == Keep::kSummary) {
    shard.features.entries = {};
    for (RawFeatures::TableColumn& column : shard.features.columns) {
      if (!cluster.task.categorical.any()) column.cells = {};
    }
  }
  return shard;
}

absl::StatusOr<Shard> ReadOwnFile(const Cluster& cluster, uint32_t agent,
                                  Keep keep) {
  const AgentConfig& config = cluster.agents[agent];
  if (config.problem.data_file.empty()) {
    return Place{cluster.path}.Error(
        "agent ", Quoted(config.id), " has no data; give it `data: FILE`, or ",
        "give the task `data: {file: FILE}` to share out");
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      const DealtFile dealt,
      OpenAndDeal(config.problem.data_file, /*hands=*/1, cluster.task));
  return ReadHand(cluster, agent, dealt, keep);
}

absl::StatusOr<DealtFile> DealSharedFile(const Cluster& cluster) {
  return OpenAndDeal(cluster.task.data_file, cluster.agents.size(),
                     cluster.task);
}

}  // namespace

absl::StatusOr<std::vector<Shard>> ReadShards(const Cluster& cluster,
                                              std::optional<uint32_t> only,
                                              Keep keep) {
  std::optional<DealtFile> shared;
  if (!cluster.task.data_file.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(shared, DealSharedFile(cluster));
  }
  const auto read = [&](uint32_t agent) {
    return shared ? ReadHand(cluster, agent, *shared, keep)
                  : ReadOwnFile(cluster, agent, keep);
  };
  std::vector<Shard> shards(only ? 1 : cluster.agents.size());
  if (only) {
    PUSHSUM_ASSIGN_OR_RETURN(shards[0], read(*only));
    return shards;
  }
  const size_t cores = std::max(1U, std::thread::hardware_concurrency());
  std::deque<std::future<absl::StatusOr<Shard>>> reading;
  for (size_t done = 0; done < shards.size(); ++done) {
    while (reading.size() < std::min(cores, shards.size() - done)) {
      reading.push_back(std::async(read, done + reading.size()));
    }
    PUSHSUM_ASSIGN_OR_RETURN(shards[done], reading.front().get());
    reading.pop_front();
  }
  return shards;
}

absl::StatusOr<std::vector<std::string>> ShardTexts(const Cluster& cluster) {
  if (cluster.task.data_file.empty()) {
    return Place{cluster.path}.Error("the task has no shared data file");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const DealtFile dealt, DealSharedFile(cluster));
  std::vector<std::string> texts(cluster.agents.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    texts[i] = dealt.file->Excerpt(dealt.Hand(i));
  }
  return texts;
}

}  // namespace pushsum::config
