find_package(CLI11 REQUIRED)

add_executable(nwp
  build_command.cpp
  fmt_command.cpp
  init/census.cpp
  init/starter_rules.cpp
  init_command.cpp
  main.cpp
  monitor_cache.cpp
  progress.cpp
  proof_commands.cpp
  rules.cpp
  run_command.cpp
  test_command.cpp)
nwp_own_target(nwp)
target_link_libraries(nwp PRIVATE nwp_codegen nwp_frontend nwp_lsp nwp_passes nwp_runtime CLI11::CLI11)
# The cache of `nwp run` knows a compiler by its build id.
target_link_options(nwp PRIVATE LINKER:--build-id=sha1)
# Parsing a command line is not worth the time that optimizing it takes.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
