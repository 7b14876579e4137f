nwp_command_test(examples)
