find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

# pushsum_tests(FOLDER library...) builds the sources under FOLDER into FOLDER_tests.
function(pushsum_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(NOT sources)
    return()
  endif()
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE ${ARGN} GTest::gmock_main rapidcheck)
  # Test bodies are slow to optimize and gain nothing from it.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_compile_definitions(${folder}_tests PRIVATE PUSHSUM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_test(NAME ${folder} COMMAND ${folder}_tests --gtest_brief=1)
  set_tests_properties(${folder} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

pushsum_tests(core pushsum::analysis)
pushsum_tests(config pushsum::config)
pushsum_tests(runtime pushsum::runtime)
pushsum_tests(net pushsum::net)
pushsum_tests(sim pushsum::sim)
pushsum_tests(analysis pushsum::analysis)
pushsum_tests(agentd pushsum::agentd)
pushsum_tests(proxy pushsum::proxy)
pushsum_tests(coordinator pushsum::coordinator)

# Scripts that start cross-compiled programs, for the tests that drive them.
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  foreach(program pushsum pushsum-agentd)
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/emulated/${program}
         CONTENT "#!/bin/sh\nexec '${emulator}' '$<TARGET_FILE:${program}>' \"$@\"\n"
         FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  endforeach()
endif()
