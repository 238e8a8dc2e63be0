find_package(yaml-cpp CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)

pushsum_library(config pushsum::core yaml-cpp pugixml::pugixml Threads::Threads)
