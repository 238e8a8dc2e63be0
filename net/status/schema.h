// A model's schema as a proto and as JSON.

#ifndef PUSHSUM_NET_STATUS_SCHEMA_H_
#define PUSHSUM_NET_STATUS_SCHEMA_H_

#include <cstddef>

#include "core/schema.h"
#include "net/status/json.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

v1::Schema EncodeSchema(const Schema& schema);
Schema DecodeSchema(const v1::Schema& schema);

// Gives a result `names` for as many coordinates as it has, `rows` and
// `dropped_rows` if they were counted, and `schema`.
void AddSchema(const v1::Schema& schema, size_t coordinates, Json& result);

// Reads the `schema` of such a result. Throws nlohmann's exceptions.
Schema SchemaFromJson(const Json& json);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_SCHEMA_H_
