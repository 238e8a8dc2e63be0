find_package(hwy CONFIG REQUIRED)

pushsum_library(core absl::status absl::statusor absl::strings absl::str_format
                absl::flat_hash_map absl::flat_hash_set Eigen3::Eigen hwy::hwy)
target_compile_features(pushsum_core PUBLIC cxx_std_20)
set_source_files_properties(kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
