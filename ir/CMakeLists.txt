find_package(ICU REQUIRED COMPONENTS uc)

nwp_library(nwp_ir
  budget.cpp
  congruence.cpp
  formula.cpp
  interner.cpp
  regex.cpp
  term.cpp
  text/char_set.cpp
  text/text_automaton.cpp
  word_automaton.cpp
  USES fmt::fmt)
target_link_libraries(nwp_ir PRIVATE ICU::uc)
