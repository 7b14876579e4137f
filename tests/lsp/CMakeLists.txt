nwp_command_test(lsp)
