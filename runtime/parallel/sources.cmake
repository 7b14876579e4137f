nwp_runtime_sources(parallel
  cores.cpp
  file_relay.cpp
  relay.cpp
  splitter.cpp
  tape.cpp)
