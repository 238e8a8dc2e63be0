# find_package(pushsum) defines the target pushsum::core.

include(CMakeFindDependencyMacro)
find_dependency(absl CONFIG)
find_dependency(Eigen3 CONFIG)
find_dependency(hwy CONFIG)

include(${CMAKE_CURRENT_LIST_DIR}/pushsumTargets.cmake)
