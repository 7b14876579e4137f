#pragma once

#include <span>

#include "passes/monitor/plan.h"

namespace nwp::passes {

enum class DumpForm : uint8_t { Text, Dot, Stats };

// The passes that `dump` can stop after. The last is "monitor": the automata that a monitor runs.
std::span<const std::string_view> dump_passes();

// A property after one of `dump_passes`. As text it is a .nwp file, in which the property means the same. Throws
// ir::TooLarge.
std::string dump(const ir::Specification& specification, const ir::Property& property, std::string_view pass,
                 DumpForm form, Engine engine, ir::Budget& budget);

}  // namespace nwp::passes
