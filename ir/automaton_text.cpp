#include "ir/automaton_text.h"

#include <fmt/format.h>

namespace nwp::ir {
namespace {

std::string move_text(const Transition& transition, GuardPrinter& printer) {
  const std::string test = transition.guard == kAlways ? "" : "[" + printer.print(transition.guard) + "]";
  switch (transition.move) {
    case Move::Event:
      return "event" + test;
    case Move::Call:
      return fmt::format("call{} push g{}", test, transition.symbol);
    case Move::Return:
      return fmt::format("return{} pop g{}", test, transition.symbol);
    case Move::ReturnOnEmpty:
      return fmt::format("return{} pop empty", test);
    case Move::StrayEvent:
      return fmt::format("return{} as an event", test);
    case Move::End:
      return "end";
    case Move::Unwind:
      break;
  }
  return fmt::format("unwind{} pop g{}", test, transition.symbol);
}

// Graphviz also reads entities and backslashes in a label.
std::string dot_string(std::string_view text) {
  std::string result = "\"";
  for (const char next : text) {
    if (next == '"' || next == '\\') result += '\\';
    result += next == '&' ? "&amp;" : std::string(1, next);
  }
  return result + '"';
}

}  // namespace

std::string automaton_item(const NestedAutomaton& automaton, const std::string& name, GuardPrinter& printer) {
  std::vector<bool> pushed(automaton.symbols);
  for (const Transition& transition : automaton.transitions) {
    if (transition.move == Move::Call) pushed[transition.symbol] = true;
  }
  std::vector<bool> named(automaton.states());
  for (const uint32_t state : automaton.initial) named[state] = true;
  std::string moves;
  for (const Transition& transition : automaton.transitions) {
    if (transition.pops() && !pushed[transition.symbol]) continue;
    named[transition.from] = named[transition.to] = true;
    moves += fmt::format("  q{} -> q{} on {}\n", transition.from, transition.to, move_text(transition, printer));
  }
  Words final;
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    if (automaton.final[state] && named[state]) final.push_back(state);
  }
  if (automaton.initial.empty()) return fmt::format("automaton {} {{\n  initial q0\n}}\n", name);
  const std::string finals = final.empty() ? "" : fmt::format("  final q{}\n", fmt::join(final, ", q"));
  return fmt::format("automaton {} {{\n  initial q{}\n{}{}}}\n", name, fmt::join(automaton.initial, ", q"), finals,
                     moves);
}

std::string dot_cluster(const NestedAutomaton& automaton, const std::string& name, GuardPrinter& printer) {
  const auto node = [&](uint32_t state) { return dot_string(fmt::format("{}.q{}", name, state)); };
  std::string text = fmt::format("  subgraph {} {{\n    label={};\n", dot_string("cluster_" + name), dot_string(name));
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    text += fmt::format("    {} [label=\"q{}\", shape={}];\n", node(state), state,
                        automaton.final[state] ? "doublecircle" : "circle");
  }
  const std::string start = dot_string(name + ".start");
  text += fmt::format("    {} [shape=point];\n", start);
  for (const uint32_t state : automaton.initial) text += fmt::format("    {} -> {};\n", start, node(state));
  for (const Transition& transition : automaton.transitions) {
    const char* style = transition.move == Move::Call ? "bold" : transition.pops() ? "dashed" : "solid";
    text += fmt::format("    {} -> {} [label={}, style={}];\n", node(transition.from), node(transition.to),
                        dot_string(move_text(transition, printer)), style);
  }
  return text + "  }\n";
}

}  // namespace nwp::ir
