find_package(GTest REQUIRED)

add_subdirectory(support)
add_subdirectory(ir)
add_subdirectory(frontend)
add_subdirectory(passes)
add_subdirectory(runtime)
add_subdirectory(lsp)
add_subdirectory(editors)
