find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

nwp_library(nwp_lsp
  analysis.cpp
  background.cpp
  completion.cpp
  cursor.cpp
  fixes.cpp
  hover.cpp
  markup.cpp
  positions.cpp
  proofs.cpp
  references.cpp
  requests.cpp
  semantic_tokens.cpp
  server.cpp
  standard_files.cpp
  transport.cpp
  uri.cpp
  workspace.cpp
  USES nwp_frontend nwp_rule_tests)
target_link_libraries(nwp_lsp PRIVATE nlohmann_json::nlohmann_json Threads::Threads)
target_compile_definitions(nwp_lsp PRIVATE NWP_VERSION="${PROJECT_VERSION}")
