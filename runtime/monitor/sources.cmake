nwp_runtime_sources(monitor
  flags.cpp
  judge.cpp
  monitor.cpp
  omissions.cpp
  options.cpp
  tie_check.cpp)
