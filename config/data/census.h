// What agents tell each other about their data, so as to agree on a schema.

#ifndef PUSHSUM_CONFIG_DATA_CENSUS_H_
#define PUSHSUM_CONFIG_DATA_CENSUS_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "config/data/labels.h"
#include "config/data/shard.h"
#include "config/table/table.h"
#include "core/cycle/parcel.h"

namespace pushsum::config {

// Describes one shard, or several that have been merged. It lists the columns
// of the leading shard, in that shard's order. The leading shard is the first
// in the cluster file that has a header or, if none has, the first that is a
// table. So the result does not depend on the order of merging.
struct Census {
  struct TableColumn {
    bool categorical() const { return listed || text_cells > 0; }

    std::string name;
    bool listed = false;
    uint64_t gaps = 0;
    uint64_t text_cells = 0;
    Sighting text;  // One of those cells.
    // Sorted by their bytes, and at most one more than kMaxLevels.
    std::vector<std::string> levels;
  };

  // An agent cannot know that its column of numbers is categorical, since the
  // text may be in another's rows. So levels are listed only in a second
  // census, for the columns that the `earlier` one of all members shows to be.
  static Census Of(const Shard& shard, const TaskConfig& task,
                   const Census* earlier);

  void Merge(Census other);

  Payload Pack() const;
  static std::optional<Census> Unpack(const Payload& payload);

  // The leading shard. The lowest rank leads.
  uint64_t rank = 0;
  std::string id;
  std::string file;
  std::string label;
  std::vector<TableColumn> columns;

  bool has_table = false;
  bool has_libsvm = false;
  // Whether some shard has no header, so that only positions can match it.
  bool has_unnamed = false;
  uint64_t libsvm_width = 0;
  uint64_t first_index = 1;

  std::vector<Sighting> classes;
  // The `classes` of some member that has them. Carrying these, and `features`
  // in the width above, keeps members with unlike files or flags in step.
  std::vector<std::string> declared_classes;
  uint64_t rows = 0;
  uint64_t dropped = 0;

  // Errors that say how two tables differ: in their columns, and only in the
  // order of those.
  std::string other_columns;
  std::string other_order;
};

// For each of `wanted`, its place in `own`: by name if both have names, and
// otherwise by position. A column that `own` lacks gets own.size().
template <typename Wanted, typename Own>
std::vector<size_t> MatchColumns(const std::vector<Wanted>& wanted,
                                 const std::vector<Own>& own) {
  absl::flat_hash_map<std::string, size_t> places;
  for (size_t c = 0; c < own.size(); ++c) places[ColumnName(own[c].name)] = c;
  std::vector<size_t> matches(wanted.size(), own.size());
  for (size_t c = 0; c < wanted.size() && !own.empty(); ++c) {
    if (wanted[c].name.empty() || own[0].name.empty()) {
      matches[c] = std::min(c, own.size());
    } else if (const auto found = places.find(ColumnName(wanted[c].name));
               found != places.end()) {
      matches[c] = found->second;
    }
  }
  return matches;
}

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_CENSUS_H_
