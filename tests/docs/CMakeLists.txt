nwp_command_test(docs)
