#include "cli/model/predictions.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "cli/output/text.h"
#include "config/data/census.h"
#include "config/data/encode.h"
#include "config/data/labels.h"
#include "config/data/moments.h"
#include "core/double_double.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

using config::Concat;
using config::Quoted;
using Notes = std::vector<std::string>;

// A task under which every row is read, whatever it lacks.
config::TaskConfig TaskToRead(const Schema& schema, const Reading& reading) {
  config::TaskConfig task;
  if (!schema.classes.empty()) task.loss.kind = Loss::Kind::kLogistic;
  task.label = reading.label.empty() ? schema.label : reading.label;
  task.ignore = reading.ignore.empty() ? schema.ignored : reading.ignore;
  task.header = reading.header;
  if (reading.zero_based) task.zero_based = true;
  task.missing = config::Missing::kMean;
  return task;
}

// Two classes may take their names from the user or from the labels.
absl::Status NameClasses(const config::Column& labels, const Reading& reading,
                         Model& model, Notes& notes) {
  std::vector<std::string>& classes = model.schema.classes;
  const bool binary = classes.size() == 2 && model.schema.blocks() == 1;
  if (!reading.classes.empty()) {
    config::TaskConfig task;
    task.classes = reading.classes;
    if (!binary || !config::CheckClasses(task).ok()) {
      return config::Invalid(
          "--classes takes two different labels, the negative one first, for a "
          "logistic or hinge model");
    }
    std::ranges::transform(task.classes, classes.begin(), config::LevelName);
    return absl::OkStatus();
  }
  std::vector<std::string> found = labels.FindLevels(2).names;
  config::SortLevels(found);
  if (!binary || found.empty()) return absl::OkStatus();
  if (config::AreUsualClasses(found)) {
    // 0 and -1 are two spellings of the same class.
    if (config::AreUsualClasses(classes) && classes[1] == "1" &&
        found[0] != "1") {
      classes[0] = found[0];
    }
  } else if (!model.names_classes) {
    if (found.size() != 2) {
      return config::Invalid(
          "the model does not name its two classes, and the labels do not show "
          "them; add --classes NEGATIVE,POSITIVE");
    }
    classes = found;
    notes.push_back(Concat("the model does not name its classes, so ",
                           Quoted(found[1]), " is taken as the positive one; ",
                           "--classes says otherwise"));
  }
  return absl::OkStatus();
}

// Such as "3 rows, first 'x' on line 7", or empty if `known` has every value.
std::string CountStrangers(const config::Column& cells,
                           const std::vector<std::string>& known,
                           std::span<const size_t> lines) {
  const config::Column::Levels levels = cells.FindLevels();
  const std::vector<int> places = levels.PlacesIn(known);
  const auto is_strange = [&](int level) {
    return level != config::Column::Levels::kMissing &&
           std::cmp_equal(places[level], known.size());
  };
  const auto first = std::ranges::find_if(levels.of_row, is_strange);
  if (first == levels.of_row.end()) return "";
  return Concat(
      Counted(std::ranges::count_if(levels.of_row, is_strange), "row"),
      ", first ", Quoted(levels.names[*first]), " on line ",
      lines[first - levels.of_row.begin()]);
}

void NoteStrangeFeatures(const config::RawFeatures& features,
                         const Schema& schema, std::span<const size_t> lines,
                         Notes& notes) {
  if (features.width > schema.features) {
    notes.push_back(Concat("the file has indices beyond the model's ",
                           Counted(schema.features, "feature"),
                           ", and those add nothing"));
  }
  const std::vector<size_t> places =
      config::MatchColumns(schema.columns, features.columns);
  for (size_t c = 0; c < places.size(); ++c) {
    const Schema::Column& column = schema.columns[c];
    if (!column.categorical()) continue;
    const std::string strangers =
        CountStrangers(features.columns[places[c]].cells, column.levels, lines);
    if (strangers.empty()) continue;
    notes.push_back(
        Concat("column ",
               Quoted(column.name.empty() ? Concat("x", c + 1) : column.name),
               " has a level that the model never saw in ", strangers,
               "; such a level adds nothing to the prediction"));
  }
}

// The terms may be far larger than their sum, as they are for Unix times.
double ScoreOf(const Rows& rows, size_t row, std::span<const double> block) {
  DoubleDouble sum;
  for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
    sum = sum + DoubleDouble::Product(rows.values[k], block[rows.columns[k]]);
  }
  return sum.Rounded();
}

}  // namespace

absl::StatusOr<Predictions> Predictions::Make(Model model,
                                              const std::string& path,
                                              const Reading& reading) {
  const Schema& schema = model.schema;
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto file,
      config::DataFile::Open(path, TaskToRead(schema, reading), &schema));
  std::vector<size_t> all(file->size());
  std::iota(all.begin(), all.end(), 0);
  Predictions made;
  for (const size_t row : all) made.lines_.push_back(file->place(row).line);
  PUSHSUM_ASSIGN_OR_RETURN(made.labels_, file->ReadLabels());
  PUSHSUM_ASSIGN_OR_RETURN(const auto features, file->ReadFeatures(all));
  if (!features.is_table &&
      std::ranges::any_of(schema.columns, &Schema::Column::categorical)) {
    return config::Place{path}.Error(
        "this is LIBSVM data, but the model has categorical columns; give it a "
        "table");
  }
  PUSHSUM_RETURN_IF_ERROR(
      NameClasses(made.labels_, reading, model, made.notes_));
  if (file->has_header() == true && !schema.has_header()) {
    made.notes_.emplace_back(
        "the model has no names for its columns, so they are taken in order");
  }
  NoteStrangeFeatures(features, schema, made.lines_, made.notes_);
  if (!schema.classes.empty()) {
    const std::string strangers =
        CountStrangers(made.labels_, schema.classes, made.lines_);
    if (!strangers.empty()) {
      made.notes_.push_back(Concat("the label is none of the model's classes ",
                                   "in ", strangers, "; those count as wrong"));
    }
  }

  Rows rows = config::Encode(features, made.labels_, schema);
  config::FillGaps(schema.means, rows);
  for (size_t row = 0; row < rows.size(); ++row) {
    for (size_t b = 0; b < schema.blocks(); ++b) {
      made.scores_.push_back(ScoreOf(
          rows, row,
          std::span(model.coefficients).subspan(b * schema.block_size())));
    }
  }
  made.targets_ = std::move(rows.labels);
  made.model_ = std::move(model);
  return made;
}

bool Predictions::made(size_t row) const { return !std::isnan(value(row)); }

size_t Predictions::class_of(size_t row) const {
  const std::span<const double> scores = Scores(row);
  if (scores.size() == 1) return scores[0] > 0 ? 1 : 0;
  return std::ranges::max_element(scores) - scores.begin();
}

std::vector<double> Predictions::Probabilities(size_t row) const {
  std::vector<double> shares(Scores(row).begin(), Scores(row).end());
  // The logistic loss is the multinomial one with a first score of zero.
  if (shares.size() == 1) shares.insert(shares.begin(), 0);
  const double highest = std::ranges::max(shares);
  for (double& share : shares) share = std::exp(share - highest);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

Marks Predictions::Mark() const {
  Marks marks;
  double squares = 0;
  double sizes = 0;
  for (size_t row = 0; row < size(); ++row) {
    if (!made(row) || labels_.missing(row)) continue;
    ++marks.rows;
    if (schema().classes.empty()) {
      const double error = value(row) - targets_[row];
      squares += error * error;
      sizes += std::abs(error);
    } else {
      const auto place = static_cast<double>(class_of(row));
      marks.right +=
          targets_[row] == (schema().blocks() == 1 ? 2 * place - 1 : place);
    }
  }
  const auto count = static_cast<double>(std::max<size_t>(marks.rows, 1));
  marks.root_mean_squared_error = std::sqrt(squares / count);
  marks.mean_absolute_error = sizes / count;
  return marks;
}

}  // namespace pushsum::cli
