# These two are also what an embedded library carries. The core needs only the C library.
add_library(nwp_engine_core OBJECT core.cpp mend.cpp)
nwp_own_target(nwp_engine_core)
target_compile_options(nwp_engine_core PRIVATE -fno-exceptions -fvisibility=hidden)
add_library(nwp_engine_lazy OBJECT lazy/engine.cpp lazy/outlook.cpp lazy/step_cache.cpp lazy/run_pairs.cpp)
nwp_own_target(nwp_engine_lazy)
target_compile_options(nwp_engine_lazy PRIVATE -fvisibility=hidden)

nwp_library(nwp_engine run.cpp stack_view.cpp step_memo.cpp tracker.cpp
  $<TARGET_OBJECTS:nwp_engine_core> $<TARGET_OBJECTS:nwp_engine_lazy>)
