find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

# pushsum_tests(FOLDER library...) builds FOLDER/*.cc into FOLDER_tests.
function(pushsum_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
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

pushsum_tests(core pushsum::core)
pushsum_tests(config pushsum::config)
pushsum_tests(optimize pushsum::sim)
pushsum_tests(analysis pushsum::sim)
pushsum_tests(sim pushsum::sim)
pushsum_tests(daemons pushsum::agentd pushsum::proxy pushsum::coordinator)
