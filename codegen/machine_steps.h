#pragma once

#include "codegen/node_tests.h"

// Code that steps the machines one by one. It goes into a function that has `%core`, and an i64 at `%alert`.
namespace nwp::codegen {

// A call: fills the cells of the frame `inner`, for the machines of the tests' mode.
void enter_call(NodeTests& tests, const Operand& inner);
// A plain event or a return: a node is complete, and joins its siblings.
void append_node(NodeTests& outer);

// For the end of the trace: the letter that each machine gives a frame's call if it never returns.
std::string pending_letters_function(ModuleParts& module);

}  // namespace nwp::codegen
