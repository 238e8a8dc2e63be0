// A fit on the tree, which begins with a survey of the members' data.

#ifndef PUSHSUM_CONFIG_DATA_SURVEYED_FIT_H_
#define PUSHSUM_CONFIG_DATA_SURVEYED_FIT_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "config/data/survey.h"
#include "core/cycle/tree_task.h"

namespace pushsum::config {

// Each epoch starts with the cycles of a Survey, since other members may bring
// other levels, classes and means. Then this agent's rows go to a method, which
// has the remaining cycles. Its coefficients are served in the data's own
// units, and with their schema.
class SurveyedFit final : public TreeTask {
 public:
  // It must succeed or fail alike at every member.
  using MethodMaker = std::function<absl::StatusOr<std::unique_ptr<TreeTask>>(
      const Schema& schema, Rows rows)>;

  SurveyedFit(Survey survey, double tolerance, MethodMaker make_method);

  // It is 0 until the first survey is done, and may change with the members.
  size_t dimension() const override;
  // Members need not agree beforehand on the number of coordinates.
  size_t shape() const override { return 0; }
  double tolerance() const override { return tolerance_; }

  absl::Status CheckInput(std::span<const double> input) const override;
  absl::Status SetInput(std::span<const double> input) override {
    return CheckInput(input);
  }
  std::span<const double> input() const override { return {}; }
  std::vector<double> SaveProgress() const override;
  void RestoreProgress(std::span<const double> progress) override;

  void BeginEpoch(std::span<const double> input) override;
  void TakeInput(std::span<const double> input) override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  void Follow(const Payload& instruction) override;
  std::optional<Answer> Adopt(const Payload& payload) override;

 private:
  bool fitting() const { return survey_.done() && refusal_.ok(); }
  absl::Status StartMethod();
  void Provisional(Report& report) const override;

  Survey survey_;
  double tolerance_;
  MethodMaker make_method_;
  // Why this epoch's data cannot be fitted, once its survey is done.
  absl::Status refusal_;

  // All three are of the last survey that succeeded.
  std::unique_ptr<TreeTask> method_;
  std::shared_ptr<const Schema> schema_;
  Scaling scaling_;
  // Kept while there is no method to hold it.
  std::vector<double> progress_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SURVEYED_FIT_H_
