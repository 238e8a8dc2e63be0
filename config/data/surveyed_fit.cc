#include "config/data/surveyed_fit.h"

#include <utility>

#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Whether an agent's rows come out the same under both.
bool EncodeAlike(Schema before, const Schema& after) {
  before.rows = after.rows;
  before.dropped_rows = after.dropped_rows;
  return before == after;
}

}  // namespace

SurveyedFit::SurveyedFit(Survey survey, double tolerance,
                         MethodMaker make_method)
    : survey_(std::move(survey)),
      tolerance_(tolerance),
      make_method_(std::move(make_method)) {}

size_t SurveyedFit::dimension() const {
  return method_ ? method_->dimension() : 0;
}

absl::Status SurveyedFit::CheckInput(std::span<const double> /*input*/) const {
  return absl::InvalidArgumentError(
      "this task has no input to change: only an average, a summary, a "
      "dispatch and the `distance` loss have one");
}

std::vector<double> SurveyedFit::SaveProgress() const {
  return method_ ? method_->SaveProgress() : progress_;
}

void SurveyedFit::RestoreProgress(std::span<const double> progress) {
  progress_.assign(progress.begin(), progress.end());
}

void SurveyedFit::BeginEpoch(std::span<const double> /*input*/) {
  survey_.Restart();
  refusal_ = absl::OkStatus();
}

// The data cannot change within an epoch, so its survey still holds.
void SurveyedFit::TakeInput(std::span<const double> input) {
  if (fitting()) method_->TakeInput(input);
}

// Every member knows of a refusal, so one empty cycle is enough to end with it.
std::optional<Payload> SurveyedFit::Contribute() {
  if (fitting()) return method_->Contribute();
  return survey_.done() ? Payload() : survey_.Contribute();
}

bool SurveyedFit::Combine(Payload& sum, const Payload& part) const {
  if (fitting()) return method_->Combine(sum, part);
  return survey_.done() || survey_.Combine(sum, part);
}

Mixing::Conclusion SurveyedFit::Conclude(Payload sum) {
  if (fitting()) return method_->Conclude(std::move(sum));
  return {.is_answer = survey_.done(), .payload = std::move(sum)};
}

void SurveyedFit::Follow(const Payload& instruction) {
  if (fitting()) return method_->Follow(instruction);
  if (survey_.done()) return;
  survey_.Follow(instruction);
  if (survey_.done()) refusal_ = StartMethod();
}

absl::Status SurveyedFit::StartMethod() {
  PUSHSUM_RETURN_IF_ERROR(survey_.status());
  if (!method_ || !EncodeAlike(*schema_, survey_.schema()) ||
      scaling_ != survey_.scaling()) {
    progress_ = SaveProgress();
    method_.reset();
    PUSHSUM_ASSIGN_OR_RETURN(
        method_, make_method_(survey_.schema(), survey_.MakeRows()));
    method_->RestoreProgress(std::exchange(progress_, {}));
    scaling_ = survey_.scaling();
  }
  schema_ = std::make_shared<const Schema>(survey_.schema());
  method_->BeginEpoch({});
  return absl::OkStatus();
}

std::optional<Answer> SurveyedFit::Adopt(const Payload& payload) {
  if (!survey_.done()) return std::nullopt;
  if (!fitting()) {
    Answer answer;
    answer.readout.failure = std::string(refusal_.message());
    answer.readout.has_estimate = false;
    return answer;
  }
  std::optional<Answer> answer = method_->Adopt(payload);
  if (!answer) return std::nullopt;
  scaling_.Undo(*schema_, answer->values);
  answer->readout.schema = schema_;
  return answer;
}

void SurveyedFit::Provisional(Report& report) const {
  if (!method_) {
    report.estimate.clear();
    report.readout.has_estimate = false;
    return;
  }
  method_->Serve(nullptr, report);
  scaling_.Undo(*schema_, report.estimate);
  report.readout.schema = schema_;
}

}  // namespace pushsum::config
