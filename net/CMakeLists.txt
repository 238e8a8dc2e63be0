find_package(CLI11 CONFIG REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)

pushsum_library(net pushsum::config pushsum::proto gRPC::grpc++_reflection OpenSSL::Crypto
                nlohmann_json::nlohmann_json prometheus-cpp::core PkgConfig::httplib
                Threads::Threads)
target_link_libraries(pushsum_net PRIVATE CLI11::CLI11 absl::synchronization)
target_compile_definitions(pushsum_net PRIVATE PUSHSUM_VERSION="${PROJECT_VERSION}")
set_source_files_properties(command.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
