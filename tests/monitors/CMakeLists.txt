nwp_test(monitors_test random_test.cpp USES nwp_test_oracles)
add_dependencies(monitors_test nwp)

nwp_command_test(commands_test)
add_test(NAME conformance COMMAND python3 -B ${PROJECT_SOURCE_DIR}/tests/conformance/run $<TARGET_FILE:nwp>)
