#pragma once

#include "passes/values/draft.h"

// Finds the usual shapes among selectors that have their ways, and gives each its fast path (Selector::Shortcut).
//
//   no node["open"] as n { is_open(n.path) }                                    Screen, and Register for `is_open`
//   every node[is call] { sum(children, bytes) <= 1000 }                        Screen, and Frame for the sum
//   every node["request"] as r { some later node["reply" and id == r.id] }      Obligations
//   every value v of id { at most 1 node["request" and id == v] }               KeyStates
//
// A fast path has no promises, so all that it reads must be known when it reads it.
namespace nwp::passes::values {

// `is_at_top`: it is asked for only before the first event. `time_field` is kNothing unless that never falls.
void choose_shortcut(Draft& draft, Selector& selector, bool is_at_top, uint32_t time_field);

}  // namespace nwp::passes::values
