find_package(nlohmann_json REQUIRED)
find_library(GMP gmp REQUIRED)
find_library(GMPXX gmpxx REQUIRED)
find_library(RE2 re2 REQUIRED)

nwp_library(nwp_test_support
  evaluator.cpp
  event_lines.cpp
  forest.cpp
  random_source.cpp
  random_trace.cpp
  random_values.cpp
  values.cpp
  USES nwp_ir nlohmann_json::nlohmann_json ${GMPXX} ${GMP} ${RE2})
target_compile_options(nwp_test_support PRIVATE -O1)

nwp_test(support_test support_test.cpp USES nwp_test_support nwp_frontend)
