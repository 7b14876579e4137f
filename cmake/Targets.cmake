# Settings that every target written in this project shares.
function(nwp_own_target target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_definitions(${target} PRIVATE NWP_TYPED_IDS)
  # Designated initializers leave out members on purpose.
  target_compile_options(${target} PRIVATE
    $<$<COMPILE_LANGUAGE:CXX>:-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${NWP_WERROR}>:-Werror>>)
endfunction()

# nwp_library(NAME SOURCES... [USES LIBRARIES...])
function(nwp_library name)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  add_library(${name} STATIC ${ARG_UNPARSED_ARGUMENTS})
  nwp_own_target(${name})
  target_link_libraries(${name} PUBLIC ${ARG_USES})
endfunction()

# nwp_test(NAME SOURCES... [USES LIBRARIES...]): one GoogleTest program, run by CTest as one test.
function(nwp_test name)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  add_executable(${name} ${ARG_UNPARSED_ARGUMENTS})
  nwp_own_target(${name})
  target_link_libraries(${name} PRIVATE ${ARG_USES} GTest::gtest_main GTest::gmock)
  target_compile_options(${name} PRIVATE -O1)
  target_compile_definitions(${name} PRIVATE
    NWP_SOURCE_DIR="${PROJECT_SOURCE_DIR}" NWP_COMMAND="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nwp")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

# nwp_command_test(NAME): the test_*.py files of this directory, which drive the built `nwp`, as one CTest test.
function(nwp_command_test name)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest discover -v -s ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT NWP=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nwp)
endfunction()
