// A summary's fields and an agent's readings, as protos and as JSON.

#ifndef PUSHSUM_NET_STATUS_FIELDS_H_
#define PUSHSUM_NET_STATUS_FIELDS_H_

#include <span>

#include "core/field.h"
#include "core/summary/readings.h"
#include "net/status/json.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

using FieldSummaries = google::protobuf::RepeatedPtrField<v1::FieldSummary>;

void EncodeFields(std::span<const FieldSummary> fields, FieldSummaries& out);

// The core holds 0 for the mean of a field that has no reading. Users get NaN,
// which is null in JSON.
void BlankEmptyFields(std::span<const FieldSummary> fields,
                      google::protobuf::RepeatedField<double>& means);

// Adds the state of each reading, and the warnings about them.
void EncodeReadings(const Readings& readings, Instant now,
                    v1::AgentStatus& out);

// Both are objects with a key for each field.
Json FieldsJson(const FieldSummaries& fields);
Json ReadingsJson(const v1::AgentStatus& agent);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_FIELDS_H_
