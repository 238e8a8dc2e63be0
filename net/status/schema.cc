#include "net/status/schema.h"

#include <string>
#include <utility>
#include <vector>

#include "nlohmann/json.hpp"

namespace pushsum::net {

v1::Schema EncodeSchema(const Schema& schema) {
  v1::Schema out;
  out.set_loss(schema.loss);
  out.set_intercept(schema.intercept);
  out.mutable_classes()->Add(schema.classes.begin(), schema.classes.end());
  out.set_features(schema.features);
  for (const Schema::Column& column : schema.columns) {
    v1::Schema::Column& added = *out.add_columns();
    added.set_name(column.name);
    added.mutable_levels()->Add(column.levels.begin(), column.levels.end());
  }
  out.set_first_index(schema.first_index);
  out.set_label(schema.label);
  out.mutable_ignored()->Add(schema.ignored.begin(), schema.ignored.end());
  out.mutable_means()->Add(schema.means.begin(), schema.means.end());
  out.set_rows(schema.rows);
  out.set_dropped_rows(schema.dropped_rows);
  return out;
}

Schema DecodeSchema(const v1::Schema& schema) {
  Schema out;
  out.loss = schema.loss();
  out.intercept = schema.intercept();
  out.classes.assign(schema.classes().begin(), schema.classes().end());
  out.features = schema.features();
  for (const v1::Schema::Column& column : schema.columns()) {
    out.columns.push_back(
        {column.name(), {column.levels().begin(), column.levels().end()}});
  }
  out.first_index = schema.first_index();
  out.label = schema.label();
  out.ignored.assign(schema.ignored().begin(), schema.ignored().end());
  out.means.assign(schema.means().begin(), schema.means().end());
  out.rows = schema.rows();
  out.dropped_rows = schema.dropped_rows();
  return out;
}

void AddSchema(const v1::Schema& schema, size_t coordinates, Json& result) {
  const Schema plain = DecodeSchema(schema);
  result["names"] = plain.Names(coordinates);
  if (plain.rows > 0) {
    result["rows"] = plain.rows;
    result["dropped_rows"] = plain.dropped_rows;
  }
  Json columns = Json::array();
  for (const Schema::Column& column : plain.columns) {
    columns.push_back({{"name", column.name}});
    if (column.categorical()) columns.back()["levels"] = column.levels;
  }
  result["schema"] = {{"loss", plain.loss},
                      {"intercept", plain.intercept},
                      {"classes", plain.classes},
                      {"features", plain.features},
                      {"columns", std::move(columns)},
                      {"first_index", plain.first_index},
                      {"label", plain.label},
                      {"ignored", plain.ignored},
                      {"means", plain.means}};
}

Schema SchemaFromJson(const Json& json) {
  Schema schema;
  json.at("loss").get_to(schema.loss);
  json.at("intercept").get_to(schema.intercept);
  json.at("classes").get_to(schema.classes);
  json.at("features").get_to(schema.features);
  for (const Json& column : json.at("columns")) {
    schema.columns.push_back(
        {column.at("name").get<std::string>(),
         column.value("levels", std::vector<std::string>())});
  }
  json.at("first_index").get_to(schema.first_index);
  json.at("label").get_to(schema.label);
  json.at("ignored").get_to(schema.ignored);
  json.at("means").get_to(schema.means);
  return schema;
}

}  // namespace pushsum::net
