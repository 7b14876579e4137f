# Only `bench/run` builds the baselines. They get every advantage, since simdjson picks some code when it is compiled.
find_package(simdjson QUIET)
find_package(EXPAT QUIET)
if(simdjson_FOUND AND EXPAT_FOUND)
  add_executable(read_only EXCLUDE_FROM_ALL read_only.cpp)
  nwp_own_target(read_only)
  target_compile_options(read_only PRIVATE -O3 -march=native)
  target_link_libraries(read_only PRIVATE simdjson::simdjson EXPAT::EXPAT)
  set_target_properties(read_only PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()

# bench_program(NAME SOURCES... USES LIBRARIES...)
function(bench_program name)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  add_executable(${name} EXCLUDE_FROM_ALL ${ARG_UNPARSED_ARGUMENTS})
  nwp_own_target(${name})
  target_link_libraries(${name} PRIVATE ${ARG_USES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

bench_program(equivalence equivalence.cpp USES nwp_frontend nwp_passes)

find_library(CADICAL cadical)
if(CADICAL)
  bench_program(safe_sets minimal_sets.cpp safe_sets.cpp USES nwp_codegen nwp_engine nwp_frontend nwp_passes ${CADICAL})
endif()

add_custom_command(OUTPUT libworkload.a workload.h workload.hpp
  COMMAND nwp build ${CMAKE_CURRENT_SOURCE_DIR}/workload.nwp --emit lib -o libworkload.a
  DEPENDS nwp workload.nwp)
add_custom_target(workload_library ALL DEPENDS libworkload.a)
bench_program(embedded by_hand.cpp embedded.cpp USES fmt::fmt ${CMAKE_CURRENT_BINARY_DIR}/libworkload.a)
add_dependencies(embedded workload_library)
target_include_directories(embedded SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

find_library(RDKAFKA rdkafka)
if(RDKAFKA)
  bench_program(consume_only consume_only.cpp USES ${RDKAFKA})
endif()
