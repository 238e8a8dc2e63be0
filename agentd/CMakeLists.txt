find_package(ZLIB REQUIRED)

pushsum_library(agentd pushsum::net ZLIB::ZLIB)
pushsum_program(pushsum-agentd pushsum::agentd)
