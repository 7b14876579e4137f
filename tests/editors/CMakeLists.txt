nwp_command_test(editors)
