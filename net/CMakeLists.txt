find_package(prometheus-cpp CONFIG REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET GLOBAL libisal)

pushsum_library(net pushsum::runtime pushsum::proto gRPC::grpc++_reflection OpenSSL::SSL
                prometheus-cpp::core PkgConfig::httplib PkgConfig::isal)
