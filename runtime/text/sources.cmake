nwp_runtime_sources(text
  escape.cpp
  spelling.cpp
  strings.cpp
  utf8.cpp)
