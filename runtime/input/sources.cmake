nwp_runtime_sources(input
  declared_encoding.cpp
  encoding.cpp
  file_source.cpp
  interrupt.cpp
  source.cpp
  unpack.cpp
  window.cpp)
nwp_runtime_links(z zstd)

add_custom_command(
  OUTPUT tables.cpp
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_LIST_DIR}/generate_tables.py tables.cpp
  DEPENDS ${CMAKE_CURRENT_LIST_DIR}/generate_tables.py)
target_sources(nwp_runtime PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/tables.cpp)
