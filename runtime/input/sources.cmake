nwp_runtime_sources(input
  declared_encoding.cpp
  encoding.cpp
  file_source.cpp
  interrupt.cpp
  legacy_decoder.cpp
  meta_prescan.cpp
  source.cpp
  unpack.cpp
  window.cpp)
nwp_runtime_links(z zstd)

find_path(NWP_TEXT_ENCODING_DIR encoding-indexes.js PATHS /usr/share/javascript/text-encoding REQUIRED)
add_custom_command(
  OUTPUT tables.cpp
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_LIST_DIR}/generate_tables.py tables.cpp ${NWP_TEXT_ENCODING_DIR}
  DEPENDS ${CMAKE_CURRENT_LIST_DIR}/generate_tables.py)
target_sources(nwp_runtime PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/tables.cpp)
