// Each function returns a file's bytes as a pointer and a size.
.macro embed name, path
  .section .rodata
  .balign 16
1:
  .incbin "\path"
2:
  .text
  .globl nwp_embedded_\name
  .type nwp_embedded_\name, @function
nwp_embedded_\name:
  lea 1b(%rip), %rax
  mov $(2b - 1b), %edx
  ret
.endm

embed prelude, prelude.ll
embed monitor_runtime, monitor_runtime.o
embed kafka_runtime, kafka_runtime.o
embed library_core, library_core.o
embed library_lazy_engine, library_lazy_engine.o
embed library_values, library_values.o
embed library_expressions, library_expressions.o

.section .note.GNU-stack, "", @progbits
