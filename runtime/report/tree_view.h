#pragma once

#include <string>

#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"
#include "runtime/report/excerpt.h"

namespace nwp::runtime {

// An HTML table of the nodes around a violation: a tree on the left and a timeline on the right. Its size is bounded,
// since the excerpt and the paths of calls are.
std::string tree_view(const Program& program, const Verdict& violation, const Excerpt& excerpt);

}  // namespace nwp::runtime
