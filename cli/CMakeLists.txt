find_package(PkgConfig REQUIRED)
pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET libmosquitto)

pushsum_library(cli pushsum::net pushsum::analysis PkgConfig::mosquitto)
pushsum_program(pushsum pushsum::cli)
