# What `cmake --install` and `cpack` lay out. Nothing in it names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(packaging ${PROJECT_SOURCE_DIR}/packaging)
set(summary "Compiler from rules about nested data to standalone native monitors")

install(TARGETS nwp)
add_custom_command(OUTPUT nwp.1
  COMMAND Python3::Interpreter ${packaging}/manual_page.py $<TARGET_FILE:nwp> ${packaging}/nwp.1.in nwp.1
  DEPENDS nwp ${packaging}/manual_page.py ${packaging}/nwp.1.in
  VERBATIM)
add_custom_target(manual_page ALL DEPENDS nwp.1)
install(FILES ${PROJECT_BINARY_DIR}/nwp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${packaging}/nwp.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME nwp)
install(DIRECTORY editors/vim DESTINATION ${CMAKE_INSTALL_DATADIR}/nwp)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

# The automata library: <nwp/automata.h>, and the headers that it is made of.
install(TARGETS nwp_ir nwp_passes)
install(FILES ${packaging}/automata.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/nwp)
foreach(header
    ir/budget.h ir/formula.h ir/id.h ir/interner.h ir/nested_automaton.h ir/sketch.h ir/state_id.h
    ir/term.h ir/trace.h ir/tree_automaton.h
    ir/guards/algebra.h ir/guards/atom.h ir/guards/diagrams.h ir/guards/guards.h ir/guards/projection.h
    ir/text/char_set.h ir/text/text_automaton.h ir/word_automaton.h
    passes/nested/decide.h passes/nested/operations.h passes/nested/trim.h passes/proof/realize.h
    passes/tree/operations.h passes/tree/tree_algebra.h)
  cmake_path(GET header PARENT_PATH directory)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/nwp/${directory})
endforeach()

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/nwp)
configure_package_config_file(${packaging}/nwpConfig.cmake.in nwpConfig.cmake
  INSTALL_DESTINATION ${config_directory}
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(nwpConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/nwpConfig.cmake ${PROJECT_BINARY_DIR}/nwpConfigVersion.cmake ${packaging}/nwpAddMonitor.cmake
  DESTINATION ${config_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY ${summary})
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "nwp turns rules about traces, spans, XML, HTML and JSON into static executables
that check them. It also proves claims about the rules, and has a formatter and a
language server.")
set(CPACK_PACKAGE_CONTACT "nwp" CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only the automata library needs these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, libfmt-dev, libgmp-dev, libicu-dev, libz3-dev")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
