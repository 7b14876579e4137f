#include "passes/values/ways.h"

// A request for earlier nodes waits while its key is unknown, but it may be settled before then:
//
//   some earlier node["open" and pid == o.pid and fd == o.return.fd]
//
// is false as `o` starts, if there has been no "open" with that `pid`. That is a question of its own, which leaves out
// the tests that are unknown, and gets whatever way suits it. Its answer is the key's hope.
namespace nwp::passes::values {
namespace {

// Whether an expression is unknown as long as these parameters are.
bool waits_for_any(const Draft& draft, ExprId id, const std::set<uint32_t>& parameters) {
  const Expr& expr = draft[id];
  if (expr.op == Expr::Op::Parameter) return parameters.contains(expr.index);
  return (expr.op == Expr::Op::Not || expr.op > Expr::Op::Either) &&
         std::ranges::any_of(expr.operands, [&](ExprId operand) { return waits_for_any(draft, operand, parameters); });
}

// A filter that takes each test which waits for those parameters to be true.
ExprId at_best(Draft& draft, ExprId id, const std::set<uint32_t>& parameters) {
  const Expr& expr = draft[id];
  if (expr.op != Expr::Op::And && expr.op != Expr::Op::Or)
    return waits_for_any(draft, id, parameters) ? draft.truth(true) : id;
  std::vector<ExprId> operands = expr.operands;
  for (ExprId& operand : operands) operand = at_best(draft, operand, parameters);
  return draft.junction(expr.op, operands);
}

// Each parameter becomes its position in `kept`.
ExprId renumbered(Draft& draft, ExprId id, const std::vector<uint32_t>& kept, std::map<ExprId, ExprId>& done) {
  if (draft.reads(id).parameters.empty()) return id;
  if (const auto found = done.find(id); found != done.end()) return found->second;
  Expr expr = draft[id];
  if (expr.op == Expr::Op::Parameter) expr.index = std::ranges::find(kept, expr.index) - kept.begin();
  for (ExprId& operand : expr.operands) operand = renumbered(draft, operand, kept, done);
  return done[id] = draft.add(expr);
}

// Whether at least `least` nodes pass the filter, as the lifter would give it.
ExprId enough_nodes(Draft& draft, Direction direction, uint32_t least, ExprId filter) {
  const std::vector<uint32_t>& kept = draft.reads(filter).parameters;
  std::map<ExprId, ExprId> done;
  const Selector selector{.direction = direction,
                          .least = least,
                          .parameters = static_cast<uint32_t>(kept.size()),
                          .rest = renumbered(draft, filter, kept, done)};
  Expr select{.op = Expr::Op::Select, .index = draft.add(selector)};
  for (const uint32_t parameter : kept) select.operands.push_back(draft.parameter(parameter));
  return draft.add(select);
}

}  // namespace

void WayChooser::add_hopes(Request& request, const std::vector<ExprId>& filter) {
  Selector& selector = request.selector;
  const auto may_be_unknown = [&](const KeyPart& key) {
    return request.arguments[key.parameter].known != Known::AtOnce;
  };
  // Once one key is known, the request is made again, and may then wait for another.
  const Situation situation = std::ranges::count_if(selector.keys, may_be_unknown) == 1
                                  ? Situation{request.moment, request.arguments}
                                  : Situation{Moment::Late, seen_from_inside(request.arguments)};
  const uint32_t least = selector.result == Selector::Result::Count ? selector.least : 1;
  for (KeyPart& key : selector.keys) {
    if (!may_be_unknown(key)) continue;
    std::set<uint32_t> unknown = {key.parameter};
    for (uint32_t other = 0; other < request.operands.size(); ++other) {
      if (waits_for_end(request.operands[key.parameter]) && waits_for_end(request.operands[other]))
        unknown.insert(other);
    }
    const ExprId hopeful = at_best(draft_, draft_.junction(Expr::Op::And, filter), unknown);
    key.hope = plan(enough_nodes(draft_, selector.direction, least, hopeful), situation).id;
  }
}

}  // namespace nwp::passes::values
