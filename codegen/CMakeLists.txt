find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
find_package(LLD REQUIRED CONFIG HINTS ${LLVM_LIBRARY_DIR}/cmake/lld)

include(Prelink.cmake)

nwp_library(nwp_codegen
  arithmetic.cpp
  constant_sets.cpp
  descriptors.cpp
  embedded.S
  frame.cpp
  library_headers.cpp
  lookups.cpp
  machine_steps.cpp
  machines.cpp
  memo_steps.cpp
  module.cpp
  module_text.cpp
  native.cpp
  node_tests.cpp
  node_values.cpp
  observations.cpp
  steps.cpp
  text_tests.cpp
  USES nwp_ir)
target_include_directories(nwp_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(nwp_codegen PRIVATE lldELF lldCommon LLVM)
target_compile_definitions(nwp_codegen PUBLIC NWP_VERSION="${PROJECT_VERSION}")
set_source_files_properties(embedded.S PROPERTIES
  INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR};${CMAKE_CURRENT_BINARY_DIR}"
  OBJECT_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/prelude.ll;${prelinked_objects}")
