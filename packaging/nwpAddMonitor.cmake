# nwp_add_monitor(NAME RULES [LIBRARY] [OPTIONS FLAG...])
#
# Compiles the .nwp file RULES, again whenever it or a file that it imports changes. OPTIONS go to `nwp build`.
# NAME becomes an executable target, for add_test() and $<TARGET_FILE:NAME>. With LIBRARY it becomes a library to link,
# with the headers NAME.h and NAME.hpp.
function(nwp_add_monitor name rules)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "LIBRARY" "" "OPTIONS")
  if(ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "nwp_add_monitor: unknown arguments: ${ARG_UNPARSED_ARGUMENTS}")
  endif()
  get_filename_component(rules "${rules}" ABSOLUTE)
  set(directory "${CMAKE_CURRENT_BINARY_DIR}/${name}.monitor")
  file(MAKE_DIRECTORY "${directory}")

  if(ARG_LIBRARY)
    string(MAKE_C_IDENTIFIER "${name}" prefix)
    set(output "${directory}/lib${name}.a")
    set(headers "${directory}/${prefix}.h" "${directory}/${prefix}.hpp")
    list(APPEND ARG_OPTIONS --emit lib --prefix "${prefix}")
    add_library(${name} STATIC IMPORTED GLOBAL)
    # A nondeterministic property runs on an engine that is written in C++.
    set_target_properties(${name} PROPERTIES
      INTERFACE_INCLUDE_DIRECTORIES "${directory}" INTERFACE_LINK_LIBRARIES stdc++)
  else()
    set(output "${directory}/${name}")
    set(headers "")
    add_executable(${name} IMPORTED GLOBAL)
  endif()

  # The target waits for a stamp, since CMake would take a file called NAME for the target NAME itself.
  add_custom_command(OUTPUT "${output}" "${output}.stamp" ${headers}
    COMMAND nwp::nwp build "${rules}" -o "${output}" --depfile "${output}.d" ${ARG_OPTIONS}
    COMMAND "${CMAKE_COMMAND}" -E touch "${output}.stamp"
    DEPENDS "${rules}" "$<TARGET_FILE:nwp::nwp>"
    DEPFILE "${output}.d"
    COMMENT "Compiling the monitor ${name}"
    VERBATIM)
  add_custom_target(${name}_build ALL DEPENDS "${output}.stamp")
  set_target_properties(${name} PROPERTIES IMPORTED_LOCATION "${output}")
  add_dependencies(${name} ${name}_build)
endfunction()
