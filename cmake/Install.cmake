# What `cmake --install` and the Debian package carry. The component `programs`
# is the four programs alone.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS pushsum pushsum-agentd pushsum-proxy pushsum-coordinator COMPONENT programs)

set(data ${CMAKE_INSTALL_DATADIR}/pushsum)
install(DIRECTORY proto DESTINATION ${data} FILES_MATCHING PATTERN *.proto)
install(DIRECTORY config/examples examples DESTINATION ${data} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
install(FILES monitoring/alerts.yaml DESTINATION ${data})
install(FILES README.md CHANGELOG.md CONTRIBUTING.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC OPTIONAL)
install(FILES packaging/completion/pushsum.bash RENAME pushsum
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY packaging/systemd/ DESTINATION lib/systemd/system)

# The core library, for find_package(pushsum). Its headers do two-sum arithmetic
# too, so whoever includes them must not contract it either.
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/pushsum)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/pushsum)
set_target_properties(pushsum_core PROPERTIES EXPORT_NAME core)
target_compile_options(pushsum_core INTERFACE $<INSTALL_INTERFACE:-ffp-contract=off>)
install(TARGETS pushsum_core EXPORT pushsumTargets INCLUDES DESTINATION ${headers})
install(DIRECTORY core DESTINATION ${headers} FILES_MATCHING PATTERN *.h)
install(EXPORT pushsumTargets NAMESPACE pushsum:: DESTINATION ${package})
write_basic_package_version_file(pushsumConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/pushsumConfig.cmake ${PROJECT_BINARY_DIR}/pushsumConfigVersion.cmake
        DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The pushsum project" CACHE STRING "The package's Maintainer field")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Daemons that run robust push-sum with no acknowledgements and no aggregator,
the command that runs and steers them, and their core as a C++ library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS init-system-helpers)
set(scripts ${PROJECT_SOURCE_DIR}/packaging/debian)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${scripts}/postinst ${scripts}/prerm ${scripts}/postrm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, libabsl-dev, libeigen3-dev, libhwy-dev")
if(PUSHSUM_STATIC_GRPC)
  set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_BINARY_DIR}/generated/WarnOfStaticGrpc.cmake)
  file(WRITE ${CPACK_PRE_BUILD_SCRIPTS} [[message(WARNING "gRPC is linked into these programs, "
       "where the system cannot update it; build packages with the preset `package`")]])
endif()
include(CPack)
