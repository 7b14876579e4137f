add_subdirectory(engine)
add_subdirectory(values)

nwp_library(nwp_runtime USES nwp_engine)

# Monitors are static executables, so they need the archives and not the shared libraries.
set(NWP_RUNTIME_STATIC_ARCHIVES "" CACHE INTERNAL "The libraries that every monitor links")
function(nwp_runtime_links)
  foreach(library ${ARGN})
    find_library(NWP_ARCHIVE_${library} lib${library}.a REQUIRED)
    set_property(CACHE NWP_RUNTIME_STATIC_ARCHIVES APPEND PROPERTY VALUE ${NWP_ARCHIVE_${library}})
    target_link_libraries(nwp_runtime PUBLIC ${NWP_ARCHIVE_${library}})
  endforeach()
endfunction()

# Most of these files take less time to compile than their headers, so each folder is compiled as one.
function(nwp_runtime_sources folder)
  list(TRANSFORM ARGN PREPEND ${folder}/ OUTPUT_VARIABLE sources)
  string(MAKE_C_IDENTIFIER ${folder} group)
  target_sources(nwp_runtime PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
endfunction()
set_target_properties(nwp_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_compile_options(nwp_runtime PRIVATE -ffunction-sections -fdata-sections -fno-semantic-interposition)
# GCC would move pairs of words through vectors, and such a load stalls on the two stores before it.
target_compile_options(nwp_runtime PRIVATE -fno-tree-slp-vectorize)

foreach(folder input json live monitor parallel readers readers/markup readers/spans report show text)
  include(${folder}/sources.cmake)
endforeach()

nwp_library(nwp_monitor_main monitor/main.cpp USES nwp_runtime)
add_subdirectory(live/kafka)
