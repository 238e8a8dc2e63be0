pushsum_library(coordinator pushsum::net)
pushsum_program(pushsum-coordinator pushsum::coordinator)

# The page's files are compiled in, with a table that finds them by name.
file(GLOB web_files CONFIGURE_DEPENDS
     dashboard/web/*.html dashboard/web/*.css dashboard/web/*.js dashboard/web/*.svg)
foreach(path ${web_files})
  get_filename_component(name ${path} NAME)
  string(MAKE_C_IDENTIFIER web_${name} symbol)
  pushsum_embed(pushsum_coordinator ${path} ${symbol})
  string(APPEND web_declarations "extern const std::string_view ${symbol};\n")
  string(APPEND web_entries "      {\"${name}\", embedded::${symbol}},\n")
endforeach()
configure_file(dashboard/web_files.cc.in ${PROJECT_BINARY_DIR}/generated/web_files.cc @ONLY)
target_sources(pushsum_coordinator PRIVATE ${PROJECT_BINARY_DIR}/generated/web_files.cc)
