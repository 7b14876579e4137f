# A project that knows nwp only as an installed package.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES C CXX)

find_package(nwp 0.1 REQUIRED COMPONENTS automata)

nwp_add_monitor(check_files files.nwp)

nwp_add_monitor(files files.nwp LIBRARY)
add_executable(guarded guarded.c)
target_link_libraries(guarded PRIVATE files)

add_executable(automata automata.cpp)
target_link_libraries(automata PRIVATE nwp::automata)

add_executable(tree_guards tree_guards.cpp)
target_link_libraries(tree_guards PRIVATE nwp::automata)

nwp_add_monitor(names names.nwp LIBRARY)
add_executable(keyed keyed.c)
target_link_libraries(keyed PRIVATE names)
