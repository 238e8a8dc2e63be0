#include "config/data/survey.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "config/data/encode.h"

namespace pushsum::config {

Survey::Survey(Shard shard, std::shared_ptr<const SchemaRules> rules)
    : shard_(std::move(shard)), rules_(std::move(rules)) {}

void Survey::Restart() {
  stage_ = Stage::kColumns;
  status_ = absl::OkStatus();
  scaling_ = {};
}

Payload Survey::Contribute() const {
  if (counting()) {
    return Census::Of(shard_, rules_->task,
                      stage_ == Stage::kLevels ? &census_ : nullptr)
        .Pack();
  }
  return {{},
          SumAbout(Encode(shard_.features, shard_.labels, schema_), means_)};
}

bool Survey::Combine(Payload& sum, const Payload& part) const {
  if (!counting()) {
    if (part.numbers.size() != sum.numbers.size()) return false;
    std::ranges::transform(sum.numbers, part.numbers, sum.numbers.begin(),
                           std::plus());
    return true;
  }
  std::optional<Census> ours = Census::Unpack(sum);
  std::optional<Census> theirs = Census::Unpack(part);
  if (!ours || !theirs) return false;
  ours->Merge(*std::move(theirs));
  sum = ours->Pack();
  return true;
}

void Survey::Follow(const Payload& total) {
  if (!counting()) {
    if (total.numbers.size() == 3 * means_.size()) FollowSums(total.numbers);
  } else if (std::optional<Census> census = Census::Unpack(total)) {
    FollowCensus(*std::move(census));
  }
}

void Survey::FollowCensus(Census census) {
  census_ = std::move(census);
  if (stage_ == Stage::kColumns &&
      std::ranges::any_of(census_.columns, &Census::TableColumn::categorical)) {
    stage_ = Stage::kLevels;
    return;
  }
  stage_ = Stage::kDone;
  absl::StatusOr<Schema> schema = MakeSchema(census_, *rules_);
  status_ = schema.status();
  if (!schema.ok()) return;
  schema_ = *std::move(schema);
  if (rules_->with_moments &&
      (rules_->task.standardize || rules_->task.missing == Missing::kMean)) {
    means_.assign(schema_.features, 0);
    stage_ = Stage::kMeans;
  }
}

void Survey::FollowSums(std::span<const double> sums) {
  const Moments moments = Moments::Of(sums, means_, schema_.rows);
  means_ = moments.means;
  if (rules_->task.missing == Missing::kMean) schema_.means = means_;
  if (stage_ == Stage::kDeviations) {
    // The intercept is not penalised, so centring does not change the answer.
    // It only helps the method, and is not worth making sparse rows dense.
    scaling_ = {schema_, moments, schema_.intercept && !census_.has_libsvm};
  }
  const bool again = stage_ == Stage::kMeans && rules_->task.standardize;
  stage_ = again ? Stage::kDeviations : Stage::kDone;
}

Rows Survey::MakeRows() const {
  Rows rows = Encode(shard_.features, shard_.labels, schema_,
                     /*keep_zeros=*/rules_->task.standardize);
  FillGaps(schema_.means, rows);
  scaling_.Apply(rows);
  return rows;
}

absl::Status Survey::RunTogether(std::span<Survey> surveys) {
  while (!surveys[0].done()) {
    Payload sum = surveys[0].Contribute();
    for (const Survey& other : surveys.subspan(1)) {
      surveys[0].Combine(sum, other.Contribute());
    }
    for (Survey& survey : surveys) survey.Follow(sum);
  }
  return surveys[0].status();
}

}  // namespace pushsum::config
