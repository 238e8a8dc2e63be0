cmake_minimum_required(VERSION 3.25)
project(pushsum VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Exact averages and convex optimization over lossy directed networks")

option(PUSHSUM_TESTS "Build the tests" OFF)
option(PUSHSUM_BENCH "Build the benchmarks" OFF)
option(PUSHSUM_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(PUSHSUM_PRECOMPILE "Precompile the large headers, for quick rebuilds" OFF)
option(PUSHSUM_STATIC_GRPC "Link gRPC into the programs, which then start sooner" OFF)
set(PUSHSUM_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

include(cmake/Settings.cmake)
include(cmake/Targets.cmake)
if(PUSHSUM_STATIC_GRPC)
  include(cmake/StaticGrpc.cmake)
endif()

foreach(folder core config runtime proto net sim analysis agentd proxy coordinator cli)
  add_subdirectory(${folder})
endforeach()

if(PUSHSUM_SANITIZE OR (PUSHSUM_TESTS AND CMAKE_CROSSCOMPILING))
  # These builds serve tests alone. Optimizing gRPC code takes minutes, and only the arithmetic
  # needs it.
  foreach(folder runtime proto net agentd proxy coordinator cli)
    target_compile_options(pushsum_${folder} PRIVATE -O0)
  endforeach()
endif()
if(PUSHSUM_PRECOMPILE)
  include(cmake/Precompile.cmake)
endif()
if(PUSHSUM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PUSHSUM_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(PUSHSUM_BENCH)
  add_subdirectory(bench)
endif()

include(cmake/Install.cmake)
