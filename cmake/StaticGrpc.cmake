# Links the archives of gRPC, Protocol Buffers and Abseil in place of their dozens
# of shared libraries, whose loading is nearly half of a program's start-up.
# OpenSSL stays shared. Unless every archive is there, nothing changes.

function(pushsum_use_archives)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "^absl::")
  list(APPEND targets gRPC::grpc++_reflection gRPC::grpc++ gRPC::grpc gRPC::gpr gRPC::upb
       gRPC::address_sorting protobuf::libprotobuf)
  foreach(target ${targets})
    if(NOT TARGET ${target})
      continue()
    endif()
    get_target_property(type ${target} TYPE)
    if(type STREQUAL INTERFACE_LIBRARY)
      continue()
    endif()
    get_target_property(shared ${target} LOCATION)
    string(REGEX REPLACE "\\.so[0-9.]*$" ".a" archive ${shared})
    if(NOT EXISTS ${archive})
      message(STATUS "No ${archive}, so gRPC is linked as shared libraries")
      return()
    endif()
    list(APPEND libraries ${target})
    list(APPEND archives ${archive})
  endforeach()

  string(TOUPPER ${CMAKE_BUILD_TYPE} config)
  foreach(target archive IN ZIP_LISTS libraries archives)
    set_property(TARGET ${target} PROPERTY IMPORTED_LOCATION_${config} ${archive})
  endforeach()
  add_link_options(LINKER:--gc-sections)
endfunction()

pushsum_use_archives()
