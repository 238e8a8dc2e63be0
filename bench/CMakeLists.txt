# The baselines and micro-benchmarks that `./run bench` drives.

find_package(benchmark CONFIG REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(bench-core native/round.cc native/simulator.cc)
target_link_libraries(bench-core PRIVATE pushsum::net pushsum::sim benchmark::benchmark_main)

add_executable(bench-latency native/latency.cc)
target_link_libraries(bench-latency PRIVATE pushsum::net)

add_executable(bench-steps native/steps.cc)
target_link_libraries(bench-steps PRIVATE pushsum::net)

add_executable(bench-allreduce native/allreduce.cc)
target_link_libraries(bench-allreduce PRIVATE MPI::MPI_C)
target_compile_definitions(bench-allreduce PRIVATE OMPI_SKIP_MPICXX)
