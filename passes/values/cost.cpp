#include "passes/values/cost.h"

#include <fmt/core.h>

#include "passes/values/compile.h"
#include "passes/values/draft.h"

namespace nwp::passes {

using namespace values;

namespace {

using Way = Selector::Way;

std::string name_of(Direction direction) {
  switch (direction) {
    case Direction::Node:
      break;
    case Direction::Root:
      return "roots";
    case Direction::Child:
      return "children";
    case Direction::Descendant:
      return "descendants";
    case Direction::LaterSibling:
      return "later siblings";
    case Direction::LaterNode:
      return "later nodes";
    case Direction::Parent:
      return "parent";
    case Direction::Ancestor:
      return "ancestors";
    case Direction::EarlierSibling:
      return "earlier siblings";
    case Direction::EarlierNode:
      return "earlier nodes";
  }
  return "nodes";
}

std::string way_of(const Selector& selector, const std::string& field) {
  const std::string axis = name_of(selector.direction);
  if (selector.way == Way::Domain && !selector.witnesses.empty())
    return fmt::format("values of {}: each is tried once it has a node", field);
  if (selector.way == Way::Domain) return fmt::format("values of {}: each is tried", field);
  if (selector.way == Way::Witnessed) return fmt::format("values of {}: only those that can count are tried", field);
  if (selector.result == Selector::Result::Values)
    return fmt::format("values of {}: those of the {} are tried", field, axis);
  std::string text = axis + (selector.way == Way::Walk      ? ": a walk upward"
                             : selector.way == Way::Running ? ": a register"
                             : selector.way == Way::Framed  ? ": a total in each frame"
                             : selector.way == Way::Shared  ? ": one result"
                             : selector.rolls_up            ? ": a total that is passed outward"
                             : selector.stores              ? ": stored"
                                                            : ": followed as they come");
  if (!selector.keys.empty()) text += selector.way == Way::Indexed ? ", by key" : " for each key";
  if (selector.window >= 0) text += ", within a window of time";
  if (selector.hope != kNothing || selector.patience >= 0) text += ", until a deadline";
  return text;
}

// A request may be shown any number of nodes, and there can be a request for each node.
bool pairs_all_nodes(const Selector& selector) {
  const Direction direction = selector.direction;
  if (selector.way != Way::Indexed || !selector.keys.empty() || selector.window >= 0) return false;
  if (selector.shortcut == Selector::Shortcut::Served) return false;
  if (direction == Direction::Ancestor || (selector.hope != kNothing && !selector.stores)) return false;
  if (direction == Direction::Child || direction == Direction::Descendant)
    return selector.stores && selector.parameters > 0;
  if (is_everywhere(direction) && selector.parameters == 0) return false;
  constexpr uint32_t kSoonCounted = 1000;
  const bool ends_soon = selector.rest == kNothing && selector.least <= kSoonCounted &&
                         (selector.result == Selector::Result::Count || selector.result == Selector::Result::First);
  return !ends_soon;
}

bool keeps_every_key(const Selector& selector) {
  const bool has_many_keys = !selector.keys.empty() && !selector.by_level;
  return has_many_keys && (selector.way == Way::Shared || (selector.way == Way::Running && selector.pattern.empty()));
}

bool keeps_every_node(const Selector& selector) {
  const bool forgets = selector.window >= 0 || selector.by_level || selector.direction == Direction::Ancestor;
  return selector.stores && !forgets;
}

}  // namespace

ValueCost cost_of(const ir::Specification& specification, ir::FormulaId formula, bool general) {
  ValueOptions options{.general = general};
  for (size_t field = 0; field < specification.fields.size(); ++field) options.fields.emplace_back(field);
  const Rules rules = compile_values(specification, {{formula}}, options).rules;

  std::set<uint32_t> asked_once;
  const std::function<void(ExprId)> note_top = [&](ExprId id) {
    if (rules.exprs[id].op == Expr::Op::Select) asked_once.insert(rules.exprs[id].index);
    for (const ExprId operand : rules.exprs[id].operands) note_top(operand);
  };
  note_top(rules.roots[0].expr);
  for (const ExprId global : rules.globals) note_top(global);

  ValueCost cost;
  for (uint32_t index = rules.selectors.size(); index-- > 0;) {
    const Selector& selector = rules.selectors[index];
    const std::string& field = specification.fields[selector.field].name;
    const std::string axis = name_of(selector.direction);
    cost.ways.push_back(way_of(selector, field) +
                        (selector.shortcut == Selector::Shortcut::None ? "" : " (fast path)"));
    if (selector.way == Way::Domain && selector.witnesses.empty() && !asked_once.contains(index)) {
      cost.time = fmt::format("it tries every value of `{}` for each node or value around that quantifier", field);
    } else if (pairs_all_nodes(selector) && !cost.time) {
      cost.time = fmt::format("no equality or bound on time narrows its `{}`, so it reads them all each time", axis);
    }
    const bool is_endless = is_everywhere(selector.direction) || selector.direction == Direction::EarlierNode;
    if (keeps_every_node(selector)) {
      cost.memory = fmt::format("it keeps every node that its `{}` may select", axis);
    } else if (selector.way == Way::Domain && !cost.memory) {
      cost.memory = fmt::format("it remembers every value of `{}`", field);
    } else if ((keeps_every_key(selector) || (selector.result == Selector::Result::Distinct && is_endless)) &&
               !cost.memory) {
      cost.memory = fmt::format("it remembers every value by which its `{}` are told apart", axis);
    }
  }
  return cost;
}

}  // namespace nwp::passes
