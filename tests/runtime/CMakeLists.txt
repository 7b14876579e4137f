find_package(simdjson REQUIRED)

nwp_test(readers_test
  chrome_test.cpp events_test.cpp fast_paths_test.cpp html_oracles_test.cpp input_test.cpp markup_test.cpp oracles_test.cpp spans_test.cpp
  transcript.cpp xml_paths_test.cpp
  USES nwp_runtime simdjson::simdjson)
# The headers cost more to compile than the tests.
set_target_properties(readers_test PROPERTIES UNITY_BUILD ON)

nwp_command_test(monitors)
