nwp_test(ir_test guards_test.cpp regex_test.cpp USES nwp_frontend nwp_passes nwp_test_support)
