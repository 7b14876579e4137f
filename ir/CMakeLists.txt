find_package(ICU REQUIRED COMPONENTS uc)
find_library(Z3_LIBRARY z3 REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

nwp_library(nwp_ir
  automaton_text.cpp
  budget.cpp
  congruence.cpp
  formula.cpp
  guards/algebra.cpp
  guards/diagrams.cpp
  guards/evaluate.cpp
  guards/guards.cpp
  guards/number_theory.cpp
  guards/print.cpp
  guards/projection.cpp
  guards/solver.cpp
  guards/test_points.cpp
  guards/text_theory.cpp
  guards/theory.cpp
  interner.cpp
  labels.cpp
  merge.cpp
  nested_automaton.cpp
  reach.cpp
  regex.cpp
  term.cpp
  text/char_set.cpp
  text/text_automaton.cpp
  trace_text.cpp
  traits.cpp
  word_automaton.cpp
  USES fmt::fmt)
target_link_libraries(nwp_ir PRIVATE ICU::uc ${Z3_LIBRARY} ${GMP_LIBRARY})
