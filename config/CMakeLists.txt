find_package(yaml-cpp CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET GLOBAL uchardet)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET GLOBAL libutf8proc)

pushsum_library(config pushsum::core yaml-cpp pugixml::pugixml Threads::Threads
                nlohmann_json::nlohmann_json PkgConfig::uchardet PkgConfig::utf8proc)
