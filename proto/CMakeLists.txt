# The health service is generated here too: gRPC's built-in one has no
# descriptor, so clients that rely on reflection cannot call it.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATHS /usr/share /usr/local/share
          PATH_SUFFIXES grpc-proto REQUIRED)

set(out ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${out})
file(GLOB_RECURSE protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.proto)
list(TRANSFORM protos PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE proto_files)
list(APPEND protos grpc/health/v1/health.proto)
list(TRANSFORM protos REPLACE "(.*)\\.proto$" "${out}/\\1.pb.cc" OUTPUT_VARIABLE messages)
list(TRANSFORM protos REPLACE "(.*)\\.proto$" "${out}/\\1.grpc.pb.cc" OUTPUT_VARIABLE services)
set(headers ${messages} ${services})
list(TRANSFORM headers REPLACE "\\.cc$" ".h")

add_custom_command(
  OUTPUT ${messages} ${services} ${headers}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${GRPC_PROTO_DIR}
          --cpp_out=${out} --grpc_out=${out}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${protos}
  DEPENDS ${proto_files}
  COMMENT "Generating gRPC code")
add_custom_target(pushsum_generated DEPENDS ${headers})

add_library(pushsum_proto STATIC ${messages} ${services})
add_library(pushsum::proto ALIAS pushsum_proto)
add_dependencies(pushsum_proto pushsum_generated)
target_include_directories(pushsum_proto SYSTEM PUBLIC ${out})
target_link_libraries(pushsum_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)
target_compile_options(pushsum_proto PRIVATE -w)
set_source_files_properties(${messages} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Each stub file would parse all of gRPC again.
set_source_files_properties(${services} PROPERTIES UNITY_GROUP services)
set_target_properties(pushsum_proto PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
