#pragma once

#include <string>
#include <string_view>

#include "runtime/input/limits.h"

// Between the two encodings of an OTLP request for traces that a decoder has accepted. Unknown fields, and values that
// the other encoding has no place for, are left out.
namespace nwp::runtime {

std::string otlp_json_to_protobuf(std::string_view json, const Limits& limits);
// One object, on one line.
std::string otlp_protobuf_to_json(std::string_view protobuf);

}  // namespace nwp::runtime
