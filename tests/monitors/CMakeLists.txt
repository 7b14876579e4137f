nwp_test(monitors_test random_test.cpp USES nwp_test_oracles)
add_dependencies(monitors_test nwp)

nwp_command_test(commands_test)
add_test(NAME conformance COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/tests/conformance/run $<TARGET_FILE:nwp>)

# Built here so that the linters see it. The docs' test runs it.
set(example ${PROJECT_SOURCE_DIR}/examples/embedding)
add_custom_command(OUTPUT libcleanup.a cleanup.h cleanup.hpp
  COMMAND nwp build ${example}/cleanup.nwp --emit lib -o libcleanup.a
  DEPENDS nwp ${example}/cleanup.nwp)
add_executable(embedding_example ${example}/main.cpp cleanup.hpp)
nwp_own_target(embedding_example)
target_include_directories(embedding_example SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(embedding_example PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/libcleanup.a)
set_target_properties(embedding_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
