#pragma once

#include "codegen/node_tests.h"

// The generated side of runtime::StepMemo, which explains the idea.
namespace nwp::codegen {

// MemoCode::advance. Writing them shows what the machines ask, so they come before any step.
std::string advance_functions(ModuleParts& module);

// Tests the node, and leaves the state after it in the frame `top`. For a function with `%core` and `%alert`.
void step_through_memo(NodeTests& tests, const Operand& top);

// MemoCode::take_known, or nothing where it would be no gain. It and the next require that the frame is arranged.
std::string take_known_function(ModuleParts& module);
// A runtime::MemoCode, or null.
Operand describe_memo(ModuleParts& module);

}  // namespace nwp::codegen
