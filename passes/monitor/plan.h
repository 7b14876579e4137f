#pragma once

#include "ir/diagnostic.h"
#include "passes/monitor/judges.h"

namespace nwp::passes {

// All that a monitor of the translator's specification does: a judge for each property, and what reports need. Warnings
// go to `diagnostics`. Without `explains`, the plan has no machines that only reports need.
ir::Plan plan_monitor(Translator& translator, Engine engine, bool explains, std::vector<ir::Diagnostic>& diagnostics);

// The error for an analysis that passed its budget. `otherwise` is its place if no subformula has the blame.
ir::Diagnostic too_large(const ir::TooLarge& error, ir::Span otherwise, const std::string& subject);

}  // namespace nwp::passes
