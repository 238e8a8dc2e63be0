#include "net/status/fields.h"

#include <cmath>

#include "config/text/values.h"
#include "nlohmann/json.hpp"

namespace pushsum::net {
namespace {

Json FieldJson(const v1::FieldSummary& field) {
  Json quantiles = Json::object();
  for (const v1::FieldSummary::Quantile& quantile : field.quantiles())
    quantiles[config::FormatNumber(quantile.level())] = quantile.value();
  Json out = {{"count", field.count()},
              {"sum", field.sum()},
              {"mean", field.mean()},
              {"min", field.min()},
              {"max", field.max()},
              {"stddev", field.stddev()},
              {"quantiles", std::move(quantiles)},
              {"min_agent", field.min_agent()},
              {"max_agent", field.max_agent()}};
  if (field.count() > 0) return out;
  for (Json& value : out) value = nullptr;
  out["count"] = 0;
  return out;
}

}  // namespace

void EncodeFields(std::span<const FieldSummary> fields, FieldSummaries& out) {
  for (const FieldSummary& field : fields) {
    v1::FieldSummary& added = *out.Add();
    added.set_name(field.name);
    added.set_count(field.count);
    for (const FieldSummary::Quantile& quantile : field.quantiles) {
      v1::FieldSummary::Quantile& next = *added.add_quantiles();
      next.set_level(quantile.level);
      if (field.count > 0) next.set_value(quantile.value);
    }
    if (field.count == 0) continue;
    added.set_sum(field.sum);
    added.set_mean(field.mean);
    added.set_min(field.min);
    added.set_max(field.max);
    added.set_stddev(field.stddev);
    added.set_min_agent(field.min_agent);
    added.set_max_agent(field.max_agent);
  }
}

void BlankEmptyFields(std::span<const FieldSummary> fields,
                      google::protobuf::RepeatedField<double>& means) {
  for (int i = 0; i < means.size() && std::cmp_less(i, fields.size()); ++i) {
    if (fields[i].count == 0) means[i] = std::nan("");
  }
}

void EncodeReadings(const Readings& readings, Instant now,
                    v1::AgentStatus& out) {
  const std::vector<double> input = readings.InputAt(now);
  for (size_t i = 0; i < input.size(); ++i) {
    const Field& field = readings.fields()[i];
    v1::ReadingStatus& added = *out.add_readings();
    added.set_field(field.name);
    added.set_counts(input[i] != kNoReading);
    added.set_refused(readings.refused(i));
    if (field.expire) added.set_expire_seconds(Seconds(*field.expire));
  }
  for (const std::string& warning : readings.Warnings(now))
    out.add_warnings(warning);
}

Json FieldsJson(const FieldSummaries& fields) {
  Json out = Json::object();
  for (const v1::FieldSummary& field : fields)
    out[field.name()] = FieldJson(field);
  return out;
}

Json ReadingsJson(const v1::AgentStatus& agent) {
  Json out = Json::object();
  for (const v1::ReadingStatus& reading : agent.readings()) {
    out[reading.field()] = {{"counts", reading.counts()},
                            {"refused", reading.refused()}};
  }
  return out;
}

}  // namespace pushsum::net
