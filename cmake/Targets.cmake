# One folder is one target, made of every source file in it.

function(pushsum_sources out)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
  list(FILTER sources EXCLUDE REGEX "^${PROJECT_SOURCE_DIR}/config/examples/|/main\\.cc$")
  set(${out} ${sources} PARENT_SCOPE)
endfunction()

# pushsum_library(NAME dependency...) builds the current folder, less main.cc.
function(pushsum_library name)
  pushsum_sources(sources)
  add_library(pushsum_${name} STATIC ${sources})
  add_library(pushsum::${name} ALIAS pushsum_${name})
  target_include_directories(pushsum_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(pushsum_${name} PUBLIC ${ARGN})
endfunction()

# pushsum_program(NAME library) links the current folder's main.cc.
function(pushsum_program name library)
  add_executable(${name} main.cc)
  target_link_libraries(${name} PRIVATE ${library})
endfunction()

# pushsum_embed(TARGET FILE SYMBOL) compiles FILE into TARGET. Declare it as
#   namespace pushsum::embedded { extern const std::string_view SYMBOL; }
function(pushsum_embed target file symbol)
  get_filename_component(file ${file} ABSOLUTE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} hex HEX)
  string(LENGTH "${hex}" digits)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  set(source ${PROJECT_BINARY_DIR}/generated/${symbol}.cc)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>
namespace pushsum::embedded {
extern const std::string_view @symbol@;
const std::string_view @symbol@("@escaped@", @digits@ / 2);
}
]])
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
