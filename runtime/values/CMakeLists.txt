# An embedded library carries these too. They are compiled as one, since their calls to each other are the hot path.
add_library(nwp_values_engine OBJECT
  datum.cpp engine.cpp evaluate.cpp events.cpp evidence.cpp fold.cpp glance.cpp index.cpp key_states.cpp
  matcher.cpp operations.cpp pool.cpp promise.cpp requests.cpp roster.cpp shortcuts.cpp total.cpp)
set_target_properties(nwp_values_engine PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# A datum is written as three words, and a vector load of it would wait for those stores. GCC also stops inlining early
# in so large a file, and would clear a few words with a string instruction, which is slow to start.
target_compile_options(nwp_values_engine PRIVATE -fno-tree-vectorize -fno-tree-slp-vectorize
  "$<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=400;--param=max-inline-insns-single=200;--param=max-inline-insns-auto=60;-mmemset-strategy=unrolled_loop:256:noalign,libcall:-1:noalign>")
add_library(nwp_values_big_ints OBJECT big_ints.cpp)
add_library(nwp_values_expressions OBJECT expressions.cpp)
foreach(target nwp_values_engine nwp_values_big_ints nwp_values_expressions)
  nwp_own_target(${target})
  target_compile_options(${target} PRIVATE -fvisibility=hidden -ffunction-sections -fdata-sections)
endforeach()

find_library(NWP_ARCHIVE_re2 libre2.a REQUIRED)
nwp_library(nwp_values $<TARGET_OBJECTS:nwp_values_engine> $<TARGET_OBJECTS:nwp_values_big_ints>
  $<TARGET_OBJECTS:nwp_values_expressions> USES ${NWP_ARCHIVE_re2})
set_target_properties(nwp_values PROPERTIES LINKER_LANGUAGE CXX)
