nwp_runtime_sources(text
  escape.cpp
  strings.cpp
  utf8.cpp)
