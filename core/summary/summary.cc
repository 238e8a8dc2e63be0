#include "core/summary/summary.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/input.h"
#include "core/kernels.h"
#include "core/record.h"
#include "core/status_macros.h"

namespace pushsum {
namespace {

// Where a quantile lies among the sorted readings, as numpy.quantile has it.
struct QuantilePlace {
  QuantilePlace(double level, uint64_t count) {
    const double place = level * static_cast<double>(count - 1);
    lower = static_cast<uint64_t>(place);
    upper = static_cast<uint64_t>(std::ceil(place));
    share = place - std::floor(place);
  }

  // Starts from the nearer end, so that rounding cannot carry it past either.
  double Between(double low, double high) const {
    return share < 0.5 ? low + (high - low) * share
                       : high - (high - low) * (1 - share);
  }

  uint64_t lower;
  uint64_t upper;
  double share;
};

}  // namespace

Summary::Fleet::Fleet(std::vector<Field> all_fields,
                      const std::vector<std::string>& ids)
    : fields(std::move(all_fields)) {
  for (const std::string& id : ids) ids_by_key[AgentKey(id)] = id;
}

Summary::Summary(std::shared_ptr<const Fleet> fleet, const std::string& id,
                 double weight)
    : fleet_(std::move(fleet)),
      key_(AgentKey(id)),
      weight_(weight),
      input_(fleet_->fields.size(), kNoReading) {
  BeginComputation();
}

absl::Status Summary::CheckInput(std::span<const double> input) const {
  std::vector<double> present(input.begin(), input.end());
  std::ranges::replace(present, kNoReading, 0.0);
  return pushsum::CheckInput(present, input_.size(), weight_);
}

absl::Status Summary::SetInput(std::span<const double> input) {
  PUSHSUM_RETURN_IF_ERROR(CheckInput(input));
  std::ranges::copy(input, input_.begin());
  return absl::OkStatus();
}

void Summary::TakeInput(std::span<const double> input) {
  TreeTask::TakeInput(input);
  BeginComputation();
}

void Summary::BeginComputation() {
  first_cycle_ = true;
  selection_.reset();
  questions_.clear();
  for (size_t field = 0; field < dimension(); ++field) {
    if (fleet_->fields[field].quantiles.empty()) continue;
    questions_.push_back(summary::Question::AboutAll(field));
  }
}

Payload Summary::Part::Write() const {
  Payload payload;
  for (const summary::Tally& tally : tallies) tally.Write(payload);
  for (const summary::Histogram& reply : replies) reply.Write(payload);
  return payload;
}

std::optional<Summary::Part> Summary::ReadPart(const Payload& payload) const {
  PayloadReader in(payload);
  Part part;
  part.tallies.resize(first_cycle_ ? dimension() : 0);
  part.replies.resize(questions_.size());
  for (summary::Tally& tally : part.tallies) tally = summary::Tally::Read(in);
  for (summary::Histogram& reply : part.replies)
    reply = summary::Histogram::Read(in);
  if (!in.whole()) return std::nullopt;
  return part;
}

std::optional<Payload> Summary::Contribute() {
  Part own;
  own.tallies.resize(first_cycle_ ? dimension() : 0);
  for (size_t field = 0; field < own.tallies.size(); ++field) {
    if (input_[field] == kNoReading) continue;
    own.tallies[field] = summary::Tally::Of(input_[field], weight_, key_);
  }
  for (const summary::Question& question : questions_)
    own.replies.push_back(question.Reply(input_[question.field]));
  return own.Write();
}

bool Summary::Combine(Payload& sum, const Payload& part) const {
  std::optional<Part> both = ReadPart(sum);
  const std::optional<Part> child = ReadPart(part);
  if (!both || !child) return false;
  for (size_t i = 0; i < both->tallies.size(); ++i)
    both->tallies[i].Add(child->tallies[i]);
  for (size_t i = 0; i < both->replies.size(); ++i)
    both->replies[i].Add(child->replies[i]);
  Payload combined = both->Write();
  if (!AreSummable(combined.numbers)) return false;
  sum = std::move(combined);
  return true;
}

// Returns false if the replies contradict each other.
bool Summary::Learn(Part sum) {
  if (!first_cycle_) return selection_ && selection_->Hear(sum.replies);
  totals_ = std::move(sum.tallies);
  summary::Selection& selection = selection_.emplace();
  for (size_t i = 0; i < questions_.size(); ++i) {
    const size_t field = questions_[i].field;
    const uint64_t count = totals_[field].count;
    if (count == 0) continue;
    std::vector<uint64_t> ranks;
    for (const double level : fleet_->fields[field].quantiles) {
      const QuantilePlace place(level, count);
      ranks.insert(ranks.end(), {place.lower, place.upper});
    }
    if (!selection.Begin(field, count, std::move(ranks), sum.replies[i]))
      return false;
  }
  return true;
}

// An empty answer says that there is none.
Mixing::Conclusion Summary::Conclude(Payload sum) {
  std::optional<Part> part = ReadPart(sum);
  if (!part || !Learn(*std::move(part)))
    return {.is_answer = true, .payload = {}};
  const std::vector<summary::Question> questions = selection_->Questions();
  if (questions.empty()) return {.is_answer = true, .payload = WriteAnswer()};
  Payload instruction{{questions.size()}, {}};
  for (const summary::Question& question : questions)
    question.Write(instruction);
  return {.payload = std::move(instruction)};
}

void Summary::Follow(const Payload& instruction) {
  first_cycle_ = false;
  PayloadReader in(instruction);
  questions_.resize(in.Word(summary::kMostQuestions));
  for (summary::Question& question : questions_)
    question = summary::Question::Read(in, dimension());
  if (!in.whole()) questions_.clear();
}

Payload Summary::WriteAnswer() const {
  Payload out;
  for (size_t field = 0; field < dimension(); ++field) {
    const summary::Tally& total = totals_[field];
    out.words.push_back(total.count);
    if (total.count == 0) continue;
    out.words.insert(out.words.end(), {total.min.holder, total.max.holder});
    out.numbers.insert(
        out.numbers.end(),
        {total.weighted_sum.Rounded(), total.Mean(), total.min.value,
         total.max.value, total.StandardDeviation()});
    for (const double level : fleet_->fields[field].quantiles) {
      const QuantilePlace place(level, total.count);
      out.numbers.push_back(
          place.Between(selection_->ValueAt(field, place.lower),
                        selection_->ValueAt(field, place.upper)));
    }
  }
  return out;
}

FieldSummary Summary::ReadField(const Field& field, PayloadReader& in) const {
  FieldSummary found;
  found.name = field.name;
  for (const double level : field.quantiles) found.quantiles.push_back({level});
  found.count = in.Word();
  if (found.count == 0) return found;
  // During a reload, a holder may not be in this member's cluster file yet.
  for (std::string* id : {&found.min_agent, &found.max_agent}) {
    const auto known = fleet_->ids_by_key.find(in.Word());
    if (known != fleet_->ids_by_key.end()) *id = known->second;
  }
  for (double* number :
       {&found.sum, &found.mean, &found.min, &found.max, &found.stddev}) {
    *number = in.Number();
  }
  for (FieldSummary::Quantile& quantile : found.quantiles)
    quantile.value = in.Number();
  return found;
}

std::optional<Answer> Summary::Adopt(const Payload& payload) {
  Answer answer;
  if (payload == Payload()) {
    answer.readout.failure =
        "the members' counts contradict each other; check that all of them "
        "run the same version";
    return answer;
  }
  PayloadReader in(payload);
  for (const Field& field : fleet_->fields)
    answer.values.push_back(
        answer.fields.emplace_back(ReadField(field, in)).mean);
  if (!in.whole()) return std::nullopt;
  return answer;
}

void Summary::Provisional(Report& report) const {
  report.estimate.assign(dimension(), 0);
  report.readout.has_estimate = false;
}

}  // namespace pushsum
