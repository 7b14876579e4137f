nwp_test(frontend_test
  diagnostics_test.cpp
  format_test.cpp
  limits_test.cpp
  lowering_test.cpp
  sources.cpp
  stdlib_test.cpp
  USES nwp_frontend nwp_test_support)
nwp_command_test(frontend_commands)
