find_package(CLI11 CONFIG REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET GLOBAL libsystemd)

pushsum_library(runtime pushsum::config gRPC::grpc++ nlohmann_json::nlohmann_json Threads::Threads)
target_link_libraries(pushsum_runtime PRIVATE CLI11::CLI11 absl::synchronization absl::time
                      PkgConfig::systemd)
target_compile_definitions(pushsum_runtime PRIVATE PUSHSUM_VERSION="${PROJECT_VERSION}")
set_source_files_properties(command.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
