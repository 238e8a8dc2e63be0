find_package(hwy CONFIG REQUIRED)

pushsum_library(core absl::status absl::statusor absl::strings absl::str_format
                absl::flat_hash_map absl::flat_hash_set Eigen3::Eigen hwy::hwy)
target_compile_features(pushsum_core PUBLIC cxx_std_20)
set_source_files_properties(kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The fitting methods are slow to compile and seldom change with the rest, so they are a unit apart.
get_target_property(sources pushsum_core SOURCES)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP main)
list(FILTER sources INCLUDE REGEX "/optimize/fit/")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP fit)
set_target_properties(pushsum_core PROPERTIES UNITY_BUILD_MODE GROUP)
