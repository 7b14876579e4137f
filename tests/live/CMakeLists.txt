nwp_test(intake_test intake_test.cpp USES nwp_runtime)

add_test(NAME live_peers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install)
set_tests_properties(live_peers PROPERTIES FIXTURES_SETUP peers)

add_test(NAME live COMMAND ${PROJECT_SOURCE_DIR}/build/peers/python/bin/python -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(live PROPERTIES FIXTURES_REQUIRED peers
  ENVIRONMENT "NWP=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nwp;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/runtime")

# The short form, with one seed.
add_test(NAME kafka COMMAND ${PROJECT_SOURCE_DIR}/tests/kafka/run 1)
set_tests_properties(kafka PROPERTIES FIXTURES_REQUIRED peers ENVIRONMENT NWP=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nwp COST 100)
