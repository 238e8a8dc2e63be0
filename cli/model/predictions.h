// What a model says about the rows of a file.

#ifndef PUSHSUM_CLI_MODEL_PREDICTIONS_H_
#define PUSHSUM_CLI_MODEL_PREDICTIONS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/model/model.h"
#include "config/data/column.h"

namespace pushsum::cli {

// How to read the file, where the model does not say or says otherwise.
struct Reading {
  std::string label;
  std::vector<std::string> ignore;
  std::vector<std::string> classes;
  std::optional<bool> header;
  bool zero_based = false;
};

// Over the rows that have both a prediction and a label.
struct Marks {
  size_t rows = 0;
  size_t right = 0;
  double root_mean_squared_error = 0;
  double mean_absolute_error = 0;
};

class Predictions {
 public:
  static absl::StatusOr<Predictions> Make(Model model, const std::string& path,
                                          const Reading& reading);

  size_t size() const { return lines_.size(); }
  size_t line(size_t row) const { return lines_[row]; }
  const Schema& schema() const { return model_.schema; }

  // False if a cell is missing, and the model has no mean to stand in for it.
  bool made(size_t row) const;
  // The rest requires made(row).

  // A regression's prediction, or the score of a binary classifier.
  double value(size_t row) const { return Scores(row)[0]; }
  // The place of a classifier's prediction among the schema's classes.
  size_t class_of(size_t row) const;
  // One for each class, under the logistic and multinomial losses.
  std::vector<double> Probabilities(size_t row) const;

  // Missing for a row that has none.
  const config::Column& labels() const { return labels_; }
  Marks Mark() const;

  // Sentences on what the model could not use, or had to assume.
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::span<const double> Scores(size_t row) const {
    return std::span(scores_).subspan(row * schema().blocks(),
                                      schema().blocks());
  }

  Model model_;
  std::vector<size_t> lines_;
  std::vector<double> scores_;
  config::Column labels_;
  // As Encode gives them.
  std::vector<double> targets_;
  std::vector<std::string> notes_;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MODEL_PREDICTIONS_H_
