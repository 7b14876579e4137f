#include "passes/values/shortcuts.h"

#include "passes/values/time_bounds.h"

namespace nwp::passes::values {
namespace {

using Shortcut = Selector::Shortcut;

enum class ReadAt : uint8_t { Start, End };

// Whether an expression, if there is one, needs only the fields that its node has by then.
bool is_local(const Draft& draft, ExprId id, ReadAt when) {
  using enum Expr::Op;
  if (id == kNothing) return true;
  const Expr& expr = draft[id];
  if (draft.reads(id).selection || !draft.reads(id).parameters.empty()) return false;
  if (expr.op == Global || expr.op == Automaton || expr.op == TimeOrdered) return false;
  if (expr.op == HasReturn || (expr.op == Read && draft.cells[expr.index].origin == NodeCell::Origin::Return))
    return when == ReadAt::End;
  return std::ranges::all_of(expr.operands, [&](ExprId operand) { return is_local(draft, operand, when); });
}

// Whether that is true of all that a selector reads at a node, but for its `rest`.
bool reads_locally(const Draft& draft, const Selector& selector, ReadAt when) {
  const auto is_known = [&](ExprId id) { return is_local(draft, id, when); };
  const auto has_one_source = [&](const KeyPart& key) { return key.sources.size() == 1 && is_known(key.sources[0]); };
  return is_known(selector.gate) && std::ranges::all_of(selector.keys, has_one_source) &&
         std::ranges::all_of(selector.readings, is_known);
}

// Whether a glance is likely to tell. It is always safe to try.
bool suits_glance(const Draft& draft, ExprId id) {
  using enum Expr::Op;
  const Expr& expr = draft[id];
  if (expr.op == Select) {
    const Selector::Way way = draft.selectors[expr.index].way;
    return (way == Selector::Way::Running || way == Selector::Way::Framed) &&
           std::ranges::all_of(expr.operands, [&](ExprId key) { return is_local(draft, key, ReadAt::Start); });
  }
  if (expr.operands.empty()) return is_local(draft, id, ReadAt::End);
  const bool is_connective = expr.op == Not || expr.op == And || expr.op == Or || expr.op == Present;
  return (is_connective || expr.is_glanced_operation()) &&
         std::ranges::all_of(expr.operands, [&](ExprId operand) { return suits_glance(draft, operand); });
}

// The Select in a Select or its negation. Otherwise null.
const Expr* request_in(const Draft& draft, ExprId id) {
  const Expr& inner = draft[id].op == Expr::Op::Not ? draft[draft[id].operands[0]] : draft[id];
  return inner.op == Expr::Op::Select ? &inner : nullptr;
}

// The same request, of a selector that a shortcut serves.
ExprId served(Draft& draft, ExprId request, Selector inner) {
  Expr select = *request_in(draft, request);
  inner.shortcut = Shortcut::Served;
  select.index = draft.add(inner);
  return draft[request].op == Expr::Op::Not ? draft.negation(draft.add(select)) : draft.add(select);
}

bool try_obligations(Draft& draft, Selector& selector, uint32_t time_field) {
  const bool counts_all_nodes = selector.result == Selector::Result::Count && selector.direction == Direction::Node &&
                                selector.parameters == 0 && selector.hope == kNothing && !selector.reads_at_end;
  std::vector<ExprId> others = draft.conjuncts(selector.gate);
  if (!counts_all_nodes || others.empty()) return false;
  const ExprId request = others.back();  // selections come last
  others.pop_back();
  const ExprId gate = others.empty() ? kNothing : draft.junction(Expr::Op::And, others);
  const Expr* select = request_in(draft, request);
  if (select == nullptr || !is_local(draft, gate, ReadAt::Start)) return false;

  Selector inner = draft.selectors[select->index];
  const bool wants_one_later_node = inner.result == Selector::Result::Count && inner.least == 1 &&
                                    inner.most == kNothing && inner.direction == Direction::LaterNode && !inner.stores;
  const auto is_known_at_end = [&](ExprId argument) { return is_local(draft, argument, ReadAt::End); };
  if (!wants_one_later_node || !reads_locally(draft, inner, ReadAt::Start) ||
      !std::ranges::all_of(select->operands, is_known_at_end))
    return false;
  if (inner.rest != kNothing) {
    const std::optional<int64_t> patience =
        time_field == kNothing ? std::nullopt : patience_of(draft, inner.rest, select->operands, time_field);
    if (!patience) return false;
    inner.patience = *patience;
    const ExprId has_time = draft.present(draft.read_own(time_field, FieldType::Int), FieldType::Int);
    inner.test = inner.test == kNothing ? has_time : draft.junction(Expr::Op::And, {inner.test, has_time});
  }
  // A second deadline, at a constant time, would have gone into the gate.
  if (draft.conjuncts(inner.hope).size() != (inner.patience >= 0 ? 1 : 0)) return false;
  inner.rest = inner.hope = kNothing;
  selector.gate = gate;
  selector.body = served(draft, request, std::move(inner));
  return true;
}

bool try_key_states(Draft& draft, Selector& selector) {
  const Expr* select = selector.way == Selector::Way::Domain ? request_in(draft, selector.body) : nullptr;
  if (select == nullptr || select->operands != std::vector{draft.parameter(0)}) return false;
  const Selector& inner = draft.selectors[select->index];
  if (inner.way != Selector::Way::Shared || inner.direction != Direction::Node || inner.is_total() ||
      inner.rest != kNothing || !reads_locally(draft, inner, ReadAt::Start) ||
      inner.keys[0].sources[0] != draft.read_own(selector.field, selector.type))
    return false;
  selector.body = served(draft, selector.body, inner);
  return true;
}

}  // namespace

void choose_shortcut(Draft& draft, Selector& selector, bool is_at_top, uint32_t time_field) {
  const bool is_filled_locally = selector.rest == kNothing && reads_locally(draft, selector, ReadAt::End);
  if (is_at_top && try_obligations(draft, selector, time_field)) {
    selector.shortcut = Shortcut::Obligations;
  } else if (is_at_top && try_key_states(draft, selector)) {
    selector.shortcut = Shortcut::KeyStates;
  } else if (selector.way == Selector::Way::Running && is_filled_locally) {
    selector.shortcut = Shortcut::Register;
  } else if (selector.way == Selector::Way::Framed) {
    if (is_filled_locally) selector.shortcut = Shortcut::Frame;
  } else if (is_at_top && selector.gate != kNothing && suits_glance(draft, selector.gate)) {
    selector.shortcut = Shortcut::Screen;
  }
}

}  // namespace nwp::passes::values
