nwp_library(nwp_test_oracles random_automaton.cpp samples.cpp USES nwp_frontend nwp_passes nwp_test_support)
target_compile_options(nwp_test_oracles PRIVATE -O1)

nwp_test(automata_test antichain_test.cpp nested_test.cpp tree_test.cpp trim_test.cpp USES nwp_test_oracles)
nwp_test(logic_test proof_test.cpp translation_test.cpp USES nwp_test_oracles)
nwp_test(values_test values_test.cpp USES nwp_test_oracles)
