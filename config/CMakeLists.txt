find_package(yaml-cpp CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

pushsum_library(config pushsum::core yaml-cpp pugixml::pugixml Threads::Threads
                nlohmann_json::nlohmann_json)
