#include "cli/model/model.h"

#include <algorithm>
#include <string_view>

#include "config/text/errors.h"
#include "config/text/text.h"
#include "core/status_macros.h"
#include "net/status/schema.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

// What lies after the first `open` and before the next `close`, if both exist.
std::string TextBetween(std::string_view text, std::string_view open,
                        std::string_view close) {
  const size_t start = text.find(open);
  if (start == text.npos) return "";
  text.remove_prefix(start + open.size());
  return text.find(close) == text.npos
             ? ""
             : std::string(text.substr(0, text.find(close)));
}

// Such as "minimize hinge, l2 0.1, intercept, classes 'a' and 'b', auto, ...".
void ReadTaskLine(const std::string& line, Model& model) {
  Schema& schema = model.schema;
  schema.loss = TextBetween(line, "minimize ", ",");
  schema.intercept = line.find(", intercept,") < line.find(", classes '");
  schema.features = model.coefficients.size() - (schema.intercept ? 1 : 0);
  if (schema.loss != "logistic" && schema.loss != "hinge") return;
  schema.classes = {TextBetween(line, ", classes '", "' and '"),
                    TextBetween(line, "' and '", "', ")};
  model.names_classes = !schema.classes[0].empty();
  if (!model.names_classes) schema.classes = {"-1", "1"};
}

bool FitsCoefficients(const Schema& schema, size_t coefficients) {
  size_t in_columns = 0;
  for (const Schema::Column& column : schema.columns) {
    in_columns += column.features();
  }
  const bool binary = schema.loss == "logistic" || schema.loss == "hinge";
  const size_t classes = schema.classes.size();
  return schema.features <= coefficients && in_columns <= schema.features &&
         schema.dimension() == coefficients &&
         (schema.means.empty() || schema.means.size() == schema.features) &&
         (schema.loss == "multinomial" ? classes >= 2
                                       : classes == (binary ? 2 : 0));
}

absl::StatusOr<Model> ParseModel(const std::string& text) {
  const net::Json json = net::Json::parse(text, nullptr, false);
  if (!json.is_object()) {
    return config::Invalid(
        "this is not a saved model; save one under a name that ends in .json, "
        "as in `pushsum run FILE --output model.json`");
  }
  Model model;
  try {
    json.at("state").get_to(model.state);
    // `pushsum answer --json` calls them values.
    json.at(json.contains("values") ? "values" : "estimate")
        .get_to(model.coefficients);
    if (model.coefficients.empty()) {
      return config::Invalid("this result has no coefficients; fit again");
    }
    if (json.contains("schema")) {
      model.schema = net::SchemaFromJson(json.at("schema"));
    } else {
      ReadTaskLine(json.value("task", ""), model);
    }
  } catch (const net::Json::exception& error) {
    return config::Invalid("this model is incomplete (", error.what(),
                           "); save it again with --output");
  }
  return model;
}

}  // namespace

absl::StatusOr<Model> LoadModel(const std::string& path) {
  const config::Place place{path};
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text, config::ReadText(path));
  PUSHSUM_ASSIGN_OR_RETURN(Model model, place.Locate(ParseModel(text)));
  Schema& schema = model.schema;
  if (schema.loss.empty() || schema.loss == "distance" ||
      schema.loss == "custom") {
    return place.Error(
        "this is not the result of a fit to data, so it predicts nothing");
  }
  if (!FitsCoefficients(schema, model.coefficients.size())) {
    return place.Error("the schema does not fit the ",
                       model.coefficients.size(),
                       " coefficients; save the model again with --output");
  }
  if (schema.columns.empty()) schema.columns.resize(schema.features);
  return model;
}

}  // namespace pushsum::cli
