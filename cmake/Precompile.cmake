# For file-at-a-time builds: parses gRPC and the other large headers once, and
# leaves the programs' own code unoptimized.

set(stub ${PROJECT_BINARY_DIR}/generated/precompiled.cc)
file(CONFIGURE OUTPUT ${stub} CONTENT "")
add_library(pushsum_precompiled OBJECT ${stub})
target_compile_options(pushsum_precompiled PRIVATE -O0 -pthread)
target_precompile_headers(pushsum_precompiled PRIVATE
  <algorithm> <filesystem> <fstream> <future> <span> <absl/container/flat_hash_map.h>
  <absl/status/statusor.h> <absl/strings/str_format.h> <google/protobuf/map_field_inl.h>
  <google/protobuf/map_entry.h> <grpcpp/grpcpp.h> <grpcpp/impl/codegen/proto_utils.h>
  <nlohmann/json.hpp>)

foreach(folder runtime net agentd proxy coordinator cli)
  target_compile_options(pushsum_${folder} PRIVATE -O0 -pthread)
  target_precompile_headers(pushsum_${folder} REUSE_FROM pushsum_precompiled)
endforeach()
