# A project whose configuration is slower than it need be: it starts a process for each name.
cmake_minimum_required(VERSION 3.25)
project(slow_configure LANGUAGES C)

function(stamp name)
  execute_process(COMMAND date OUTPUT_FILE ${name}.stamp WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

function(stamp_all)
  foreach(name ${ARGN})
    stamp(${name})
  endforeach()
endfunction()

stamp_all(parser checker linker runtime)
