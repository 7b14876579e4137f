nwp_runtime_sources(show
  input_survey.cpp
  show.cpp
  survey.cpp
  tree_printer.cpp)
