#pragma once

#include "codegen/node_values.h"
#include "runtime/engine/lazy/code.h"

// The constant data through which the runtime knows a monitor.
namespace nwp::codegen {

// A lazy machine's states and edges as runtime::LazyCode holds them.
struct StateBits {
  std::vector<uint64_t> initial;
  std::vector<uint64_t> final;
};
StateBits state_bits(const ir::LazyMachine& machine);
std::vector<runtime::EdgeChunk> chunks_of(ir::LazyMachine::Edges edges);

// A runtime::Code. Requires that the frame is arranged.
Operand describe_code(ModuleParts& module);

// A runtime::Program.
Record describe_program(const ir::Plan& plan, const Operand& code, ModuleParts& module);

}  // namespace nwp::codegen
