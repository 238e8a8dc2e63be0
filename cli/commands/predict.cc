// pushsum predict.

#include <cstdio>
#include <filesystem>
#include <memory>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/commands/commands.h"
#include "cli/model/predictions.h"
#include "cli/output/text.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"

namespace pushsum::cli {
namespace {

struct PredictFlags {
  std::string model;
  std::string data;
  Reading reading;
  std::string output;
  bool json = false;
};

// The names of the columns that show how sure a classifier is.
std::vector<std::string> ConfidenceNames(const Schema& schema) {
  if (schema.loss == "hinge") return {"score"};
  std::vector<std::string> names;
  names.reserve(schema.classes.size());
  for (const std::string& name : schema.classes) {
    names.push_back(CsvText("p(" + name + ")"));
  }
  return names;
}

std::vector<double> Confidence(const Predictions& predictions, size_t row) {
  if (predictions.schema().classes.empty()) return {};
  if (predictions.schema().loss == "hinge") return {predictions.value(row)};
  return predictions.Probabilities(row);
}

std::string PredictionCell(const Predictions& predictions, size_t row) {
  const std::vector<std::string>& classes = predictions.schema().classes;
  if (!predictions.made(row)) return "";
  return classes.empty() ? config::FormatNumber(predictions.value(row))
                         : CsvText(classes[predictions.class_of(row)]);
}

std::string PredictionsAsCsv(const Predictions& predictions) {
  std::vector<std::string> cells = ConfidenceNames(predictions.schema());
  cells.insert(cells.begin(), {"prediction", "line"});
  const size_t width = cells.size();
  std::string csv = absl::StrJoin(cells, ",") + "\n";
  for (size_t row = 0; row < predictions.size(); ++row) {
    cells = {PredictionCell(predictions, row),
             absl::StrCat(predictions.line(row))};
    if (predictions.made(row)) {
      for (const double number : Confidence(predictions, row)) {
        cells.push_back(config::FormatNumber(number));
      }
    }
    cells.resize(width);
    absl::StrAppend(&csv, absl::StrJoin(cells, ","), "\n");
  }
  return csv;
}

std::string PredictionsAsJson(const Predictions& predictions) {
  const std::vector<std::string>& classes = predictions.schema().classes;
  const Marks marks = predictions.Mark();
  net::Json json = {{"rows", predictions.size()}, {"scored_rows", marks.rows}};
  if (marks.rows > 0 && classes.empty()) {
    json["root_mean_squared_error"] = marks.root_mean_squared_error;
    json["mean_absolute_error"] = marks.mean_absolute_error;
  } else if (marks.rows > 0) {
    json["right"] = marks.right;
    json["accuracy"] = static_cast<double>(marks.right) / marks.rows;
  }
  net::Json& list = json["predictions"] = net::Json::array();
  for (size_t row = 0; row < predictions.size(); ++row) {
    list.push_back(!predictions.made(row) ? net::Json()
                   : classes.empty()
                       ? net::Json(predictions.value(row))
                       : net::Json(classes[predictions.class_of(row)]));
  }
  return net::ToText(json) + "\n";
}

std::vector<std::string> RemarksOn(const Predictions& predictions) {
  std::vector<std::string> remarks = predictions.notes();
  size_t skipped = 0;
  for (size_t row = 0; row < predictions.size(); ++row) {
    skipped += !predictions.made(row);
  }
  if (skipped > 0) {
    remarks.push_back(absl::StrCat("no prediction for ", skipped, " of ",
                                   Counted(predictions.size(), "row"),
                                   ", because a cell is missing"));
  }
  const Marks marks = predictions.Mark();
  if (marks.rows == 0) return remarks;
  remarks.push_back(
      predictions.schema().classes.empty()
          ? absl::StrFormat("root mean squared error %.6g and mean absolute "
                            "error %.6g, over %s",
                            marks.root_mean_squared_error,
                            marks.mean_absolute_error,
                            Counted(marks.rows, "row"))
          : absl::StrFormat("accuracy %.4f: %d right of %d",
                            static_cast<double>(marks.right) / marks.rows,
                            marks.right, marks.rows));
  return remarks;
}

absl::Status Predict(const PredictFlags& flags) {
  for (const std::string& input : {flags.model, flags.data}) {
    std::error_code ignored;
    if (!std::filesystem::equivalent(input, flags.output, ignored)) continue;
    return config::Invalid("--output would overwrite ", input,
                           "; choose another name");
  }
  PUSHSUM_ASSIGN_OR_RETURN(Model model, LoadModel(flags.model));
  if (model.state != "converged") {
    std::fprintf(stderr, "the model was saved as %s, not as converged\n",
                 config::Quoted(model.state).c_str());
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      const Predictions predictions,
      Predictions::Make(std::move(model), flags.data, flags.reading));
  if (!flags.output.empty()) {
    PUSHSUM_RETURN_IF_ERROR(
        WriteAtomically(flags.output, PredictionsAsCsv(predictions)));
  }
  if (flags.json) {
    Print(PredictionsAsJson(predictions));
  } else if (flags.output.empty()) {
    Print(PredictionsAsCsv(predictions));
  }
  std::fflush(stdout);
  for (const std::string& remark : RemarksOn(predictions)) {
    std::fprintf(stderr, "%s\n", remark.c_str());
  }
  return absl::OkStatus();
}

}  // namespace

void AddPredict(Command& program) {
  Command command =
      program.Sub("predict", "Apply a saved model to new rows, and print a CSV",
                  "pushsum run cluster.yaml --output model.json\n"
                  "pushsum predict model.json new.csv");
  auto flags = std::make_shared<PredictFlags>();
  command.Argument("MODEL", flags->model, "A .json file that --output saved");
  command.Argument("DATA", flags->data,
                   "A table or a LIBSVM file; its labels, if any, are scored");
  command.Option("-o,--output FILE", flags->output,
                 "Save the CSV instead of printing it");
  command.Flag("--json", flags->json,
               "Print the predictions and their score as one JSON object");
  command.Option("--label COLUMN", flags->reading.label,
                 "The name or number of the label's column, if it differs from "
                 "the model's");
  command.Option("--ignore COLUMNS", flags->reading.ignore,
                 "Columns to skip, for a model whose columns have no names");
  command.Option("--classes NEG,POS", flags->reading.classes,
                 "Names for the two classes of a logistic or hinge model");
  command.Parsed(
      "--header true|false",
      [=](std::string_view text) -> absl::Status {
        if (text != "true" && text != "false") {
          return config::Invalid("write true or false");
        }
        flags->reading.header = text == "true";
        return absl::OkStatus();
      },
      "Whether the table has a header, where that is unclear");
  command.Flag("--zero-based", flags->reading.zero_based,
               "LIBSVM indices count from 0, though the model does not say so");
  command.Action([=] { return Predict(*flags); });
}

}  // namespace pushsum::cli
