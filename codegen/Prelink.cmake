# Joins what monitors and libraries need into single relocatable objects, which the compiler carries.
set(prelinked_objects "")

# prelink(NAME DEPENDS TARGETS... INPUTS ARGUMENTS... [EXPORTS SYMBOLS...])
# With EXPORTS, all other symbols are local, and cannot clash with those of the program that links it.
function(prelink name)
  cmake_parse_arguments(ARG "" "" "DEPENDS;INPUTS;EXPORTS" ${ARGN})
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.o)
  set(hide "")
  if(ARG_EXPORTS)
    list(PREPEND ARG_INPUTS --force-group-allocation)
    list(TRANSFORM ARG_EXPORTS PREPEND --keep-global-symbol=)
    set(hide COMMAND ${CMAKE_OBJCOPY} ${ARG_EXPORTS} ${output})
  endif()
  # The C library warns of each static use of its resolver. Monitors limit it to the parts that are built in.
  add_custom_command(OUTPUT ${output}
    COMMAND sh -c [[said=$("$@" 2>&1) || (echo "$said" && false)]] sh
      ${CMAKE_LINKER} -r --strip-debug --discard-locals -o ${output} ${ARG_INPUTS}
    ${hide}
    DEPENDS ${ARG_DEPENDS}
    COMMAND_EXPAND_LISTS VERBATIM)
  set(prelinked_objects ${prelinked_objects} ${output} PARENT_SCOPE)
endfunction()

function(toolchain_files variable)
  set(paths "")
  foreach(file ${ARGN})
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${file}
      OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    list(APPEND paths ${path})
  endforeach()
  set(${variable} ${paths} PARENT_SCOPE)
endfunction()

toolchain_files(first_files crt1.o crti.o crtbeginT.o)
toolchain_files(system_archives libstdc++.a libm.a libgcc.a libgcc_eh.a libc.a)
toolchain_files(last_files crtend.o crtn.o)

# What generated code calls, and all that LLVM may turn its integer and memory operations into.
set(wanted nwp_create_v2 nwp_step_anew_v2 nwp_make_lazy_engine_v2 nwp_make_value_engine_v2 nwp_make_expression_v2
  memmem memcmp bcmp memchr memcpy memmove memset
  __ashlti3 __ashrti3 __lshrti3 __multi3 __divti3 __modti3 __udivti3 __umodti3 __divmodti4 __udivmodti4)
list(TRANSFORM wanted PREPEND --undefined=)

set(monitor_targets nwp_monitor_main nwp_runtime nwp_engine nwp_values)
list(TRANSFORM monitor_targets REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE monitor_archives)
list(APPEND monitor_archives ${NWP_ARCHIVE_re2} ${NWP_RUNTIME_STATIC_ARCHIVES} ${system_archives})
prelink(monitor_runtime
  DEPENDS ${monitor_targets}
  INPUTS -static ${wanted} ${first_files} --start-group ${monitor_archives} --end-group ${last_files})
prelink(kafka_runtime
  DEPENDS nwp_kafka ${monitor_targets}
  INPUTS -static ${wanted} --undefined=nwp_read_kafka ${first_files}
    --start-group $<TARGET_FILE:nwp_kafka> ${NWP_KAFKA_STATIC_ARCHIVES} ${monitor_archives} --end-group ${last_files})
foreach(part "core;library_core" "lazy;library_lazy_engine")
  list(GET part 0 target)
  list(GET part 1 name)
  prelink(${name} DEPENDS nwp_engine_${target} $<TARGET_OBJECTS:nwp_engine_${target}> INPUTS $<TARGET_OBJECTS:nwp_engine_${target}>)
endforeach()
set(value_objects $<TARGET_OBJECTS:nwp_values_engine> $<TARGET_OBJECTS:nwp_values_big_ints>)
prelink(library_values DEPENDS nwp_values ${value_objects}
  INPUTS ${value_objects} EXPORTS nwp_make_value_engine_v2 nwp_remember_v2)
prelink(library_expressions DEPENDS nwp_values_expressions $<TARGET_OBJECTS:nwp_values_expressions>
  INPUTS $<TARGET_OBJECTS:nwp_values_expressions> ${NWP_ARCHIVE_re2} EXPORTS nwp_make_expression_v2)
