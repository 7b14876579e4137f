nwp_runtime_sources(show
  show.cpp
  survey.cpp
  tree_printer.cpp)
