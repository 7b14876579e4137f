find_program(ANTLR antlr4 REQUIRED)
find_path(ANTLR_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR_RUNTIME NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)

set(grammar ${PROJECT_SOURCE_DIR}/grammar/Nwp.g4)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${generated}/NwpLexer.cpp ${generated}/NwpLexer.h ${generated}/NwpParser.cpp ${generated}/NwpParser.h
  COMMAND ${ANTLR} -Dlanguage=Cpp -Werror -no-listener -package nwp_grammar -Xexact-output-dir -o ${generated} ${grammar}
  DEPENDS ${grammar})

# ANTLR 4.7 writes u8"" literals, which mean something else in C++20.
add_library(nwp_grammar STATIC ${generated}/NwpLexer.cpp ${generated}/NwpParser.cpp)
set_target_properties(nwp_grammar PROPERTIES CXX_STANDARD 17 EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(nwp_grammar PRIVATE -w)
target_include_directories(nwp_grammar SYSTEM PUBLIC ${ANTLR_INCLUDE} ${generated})
target_link_libraries(nwp_grammar PUBLIC ${ANTLR_RUNTIME})

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.nwp)
add_custom_command(
  OUTPUT ${generated}/standard_modules.inc
  COMMAND ${CMAKE_COMMAND} -DFROM=${PROJECT_SOURCE_DIR}/stdlib -DTO=${generated}/standard_modules.inc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/EmbedModules.cmake
  DEPENDS ${modules} EmbedModules.cmake)

nwp_library(nwp_frontend
  dependencies.cpp
  extract.cpp
  files.cpp
  format/format.cpp
  format/layout.cpp
  format/token_writer.cpp
  glosses.cpp
  imports.cpp
  input_item.cpp
  literals.cpp
  load.cpp
  lower/automata.cpp
  lower/builder.cpp
  lower/formulas.cpp
  lower/functions.cpp
  lower/items.cpp
  lower/recursion.cpp
  lower/references.cpp
  lower/selections.cpp
  lower/tests.cpp
  lower/values.cpp
  names.cpp
  parse/parse.cpp
  parse/syntax_error.cpp
  parse/tree_builder.cpp
  compilation.cpp
  render.cpp
  source.cpp
  standard_library.cpp
  suggest.cpp
  ${generated}/standard_modules.inc
  USES nwp_ir)
find_library(NWP_ARCHIVE_re2 libre2.a REQUIRED)
target_link_libraries(nwp_frontend PRIVATE nwp_grammar ${NWP_ARCHIVE_re2})

# Apart from the rest, which needs no passes.
nwp_library(nwp_rule_tests rule_tests.cpp USES nwp_frontend nwp_passes)
