#pragma once

#include <memory>

#include "runtime/input/limits.h"
#include "runtime/input/source.h"

namespace nwp::runtime {

// The content of `source` if that is gzip or zstd, and else its own bytes.
std::unique_ptr<ByteSource> unpacked(std::unique_ptr<ByteSource> source, const Limits& limits);

}  // namespace nwp::runtime
