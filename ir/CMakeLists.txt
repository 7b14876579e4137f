nwp_library(nwp_ir formula.cpp term.cpp USES fmt::fmt)
