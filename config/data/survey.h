// How agents that each see only their own rows agree on what the rows mean.

#ifndef PUSHSUM_CONFIG_DATA_SURVEY_H_
#define PUSHSUM_CONFIG_DATA_SURVEY_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "config/data/census.h"
#include "config/data/make_schema.h"
#include "config/data/moments.h"
#include "config/data/shard.h"
#include "core/cycle/parcel.h"

namespace pushsum::config {

// One agent's side of a survey, which takes up to four sums over the members:
//
//   1. their columns, which of those hold text, their classes and their rows;
//   2. the levels, if some column is categorical;
//   3. the means, for `missing: mean` or `standardize`;
//   4. the deviations, for `standardize`.
//
// Every member follows the same totals, and so arrives at the same schema or at
// the same error. It does no I/O.
class Survey {
 public:
  Survey(Shard shard, std::shared_ptr<const SchemaRules> rules);

  // Forgets what was agreed, for a survey of other members.
  void Restart();

  // These three are for a survey that is not done.
  Payload Contribute() const;
  // Returns false, with no change, if the part does not fit.
  bool Combine(Payload& sum, const Payload& part) const;
  // Ignores a total that does not fit.
  void Follow(const Payload& total);

  bool done() const { return stage_ == Stage::kDone; }
  // Why the members' data cannot be fitted, once it is done.
  const absl::Status& status() const { return status_; }

  // These are for a survey that is done, without an error.
  const Schema& schema() const { return schema_; }
  const Scaling& scaling() const { return scaling_; }
  // This agent's rows, as its method is to see them.
  Rows MakeRows() const;

  // Takes all of the surveys to their end, in this process.
  static absl::Status RunTogether(std::span<Survey> surveys);

 private:
  enum class Stage : uint8_t { kColumns, kLevels, kMeans, kDeviations, kDone };

  bool counting() const { return stage_ <= Stage::kLevels; }
  void FollowCensus(Census census);
  void FollowSums(std::span<const double> sums);

  Shard shard_;
  std::shared_ptr<const SchemaRules> rules_;

  Stage stage_ = Stage::kColumns;
  absl::Status status_;
  Census census_;
  Schema schema_;
  std::vector<double> means_;
  Scaling scaling_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SURVEY_H_
