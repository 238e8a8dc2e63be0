pushsum_library(sim pushsum::config Threads::Threads)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  # Allows prefetching for a write. Processors without it skip the instruction.
  target_compile_options(pushsum_sim PRIVATE -mprfchw)
endif()
