#pragma once

#include <string>

#include "ir/plan.h"

// From LLVM IR to the bytes of a file, in this process. Each function throws std::runtime_error.
namespace nwp::codegen {

std::string optimized_ir(const std::string& module);

// A static executable for any x86-64 Linux.
std::string executable(const std::string& module, bool with_kafka = false);

// A static library of position-independent code.
std::string static_library(const std::string& module, const std::string& name, const ir::Plan& plan);

// SHA-256, in hex.
std::string digest(const std::string& bytes);

}  // namespace nwp::codegen
