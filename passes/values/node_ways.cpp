#include "passes/values/time_bounds.h"
#include "passes/values/ways.h"

// The ways of selectors of nodes. The conjuncts of a filter are dealt out: equalities with a parameter become keys,
// what reads no parameter becomes the gate, and the rest is read for each pair of a request and a node.
namespace nwp::passes::values {
namespace {

bool is_later(Direction direction) { return direction == Direction::LaterSibling || direction == Direction::LaterNode; }
bool looks_inside(Direction direction) { return direction == Direction::Child || direction == Direction::Descendant; }
// The selection is never complete before the trace ends, unless a deadline passes.
bool is_endless(const Selector& selector) {
  return (is_everywhere(selector.direction) || selector.direction == Direction::LaterNode) && selector.hope == kNothing;
}

// Whether the result is known no later if each node is taken in only when it ends.
bool can_wait_for_ends(const Selector& selector) {
  const Direction direction = selector.direction;
  if (looks_back(direction)) return is_earlier(direction);
  const bool never_nest =
      direction == Direction::Root || direction == Direction::Child || direction == Direction::LaterSibling;
  return selector.hope == kNothing && (never_nest || !selector.depends_on_order());
}

Known result_known(Direction direction, Known inside) {
  if (is_earlier(direction)) return inside <= Known::AtEnd ? Known::AtOnce : Known::Later;
  if (looks_back(direction)) return inside == Known::AtOnce ? Known::AtOnce : Known::Later;
  return looks_inside(direction) && inside <= Known::AtEnd ? Known::AtEnd : Known::Later;
}

}  // namespace

Known WayChooser::choose_for_nodes(Request& request) {
  Selector& selector = request.selector;
  const Direction direction = selector.direction;
  request.conjuncts = draft_.conjuncts(std::exchange(selector.rest, kNothing));
  if (direction == Direction::Parent ||
      (direction == Direction::Ancestor && (general_ || request.moment > Moment::AtStart))) {
    selector.way = Selector::Way::Walk;
    place_rest(request, {Moment::Late, seen_from_inside(request.arguments)});
    return result_known(direction, request.inside);
  }
  if (request.moment == Moment::AtEnd && selector.is_total() && selector.parameters == 0) {
    selector.way = Selector::Way::Framed;
    choose_gate(request);
    place_rest(request, {Moment::Late});
    selector.at_end = selector.reads_at_end = true;
    return Known::AtEnd;
  }
  if (time_field_ != kNothing && !looks_back(direction))
    selector.hope = deadline_in(draft_, request.conjuncts, time_field_);
  const std::vector<ExprId> filter = request.conjuncts;
  if (!general_) choose_keys(request);
  choose_gate(request);
  if (general_ || !try_without_requests(request)) choose_index(request);
  if (request.may_be_postponed && is_earlier(direction)) add_hopes(request, filter);
  return result_known(direction, request.inside);
}

// What the node must equal the parameter at, in one place or another, for the conjunct to hold. Empty if it need not.
std::vector<ExprId> WayChooser::sources_for(ExprId conjunct, uint32_t parameter) {
  const Expr& test = draft_[conjunct];
  if (draft_.is_parameter(conjunct, parameter)) return {draft_.truth(true)};
  std::vector<ExprId> all;
  for (size_t at = 0; at < test.operands.size(); ++at) {
    if (test.op == Expr::Op::Equal && draft_.is_parameter(test.operands[at], parameter) &&
        draft_.reads(test.operands[1 - at]).only_the_node()) {
      return {test.operands[1 - at]};
    }
    if (test.op != Expr::Op::And && test.op != Expr::Op::Or) continue;
    std::vector<ExprId> some = sources_for(test.operands[at], parameter);
    if (some.empty() == (test.op == Expr::Op::Or)) return some;
    std::ranges::copy_if(some, std::back_inserter(all), [&](ExprId one) { return std::ranges::count(all, one) == 0; });
  }
  return all;
}

void WayChooser::choose_keys(Request& request) {
  std::vector<KeyPart>& keys = request.selector.keys;
  std::optional<KeyPart> with_choices;
  for (uint32_t parameter = 0; parameter < request.arguments.size(); ++parameter) {
    if (keys.size() + (with_choices ? 1 : 0) == Selector::kMostKeys) break;
    for (const ExprId conjunct : request.conjuncts) {
      KeyPart key{parameter, sources_for(conjunct, parameter)};
      if (key.sources.empty() || (key.sources.size() > 1 && with_choices)) continue;
      Known known = Known::AtOnce;
      for (ExprId& source : key.sources) {
        const PlannedExpr planned = plan(source, {Moment::OnceAtStart});
        // A node gets such a key only when it ends, which is too late if the source may be known sooner.
        const bool is_early = planned.facts.known == Known::AtEnd && !waits_for_end(source);
        known = std::max(known, is_early ? Known::Later : planned.facts.known);
        source = planned.id;
      }
      if (!is_usable_key(request, key, known)) continue;
      request.sources = std::max(request.sources, known);
      if (draft_[conjunct].op != Expr::Op::Or) std::erase(request.conjuncts, ExprId{conjunct});
      key.sources.size() > 1 ? void(with_choices = std::move(key)) : keys.push_back(std::move(key));
      break;
    }
  }
  if (with_choices) keys.push_back(std::move(*with_choices));
  request.inside = request.sources;
}

// A key must not make a verdict later than the plain reading of its equality would.
bool WayChooser::is_usable_key(Request& request, const KeyPart& key, Known sources) {
  const Selector& selector = request.selector;
  if (sources == Known::Later || (sources == Known::AtEnd && (key.sources.size() > 1 || !can_wait_for_ends(selector))))
    return false;
  const ValueFacts& argument = request.arguments[key.parameter];
  const auto is_of_its_field = [&](ExprId source) { return draft_.field_of(source) == argument.field; };
  if (argument.may_be_fresh && !is_endless(selector) && !std::ranges::all_of(key.sources, is_of_its_field))
    return false;
  if (argument.known == Known::AtOnce) return true;
  if (!draft_.reads(key.sources[0]).node) return false;
  if (argument.known == Known::AtEnd && is_later(selector.direction) && request.moment != Moment::Late) return true;
  if (!is_endless(selector) && !is_earlier(selector.direction)) return false;
  request.may_be_postponed = true;
  return true;
}

void WayChooser::choose_gate(Request& request) {
  std::vector<ExprId> native;
  std::vector<ExprId> others;
  std::erase_if(request.conjuncts, [&](ExprId conjunct) {
    if (!draft_.reads(conjunct).parameters.empty()) return false;
    (draft_.is_native(conjunct) ? native : others).push_back(conjunct);
    return true;
  });
  if (!native.empty()) request.selector.test = draft_.junction(Expr::Op::And, native);
  if (others.empty()) return;
  Selector& selector = request.selector;
  const ExprId gate = draft_.junction(Expr::Op::And, others);
  const bool is_simple =
      !general_ && selector.parameters == 0 && selector.readings.empty() && is_everywhere(selector.direction);
  selector.reads_at_end = is_simple && can_wait_for_ends(selector) && waits_for_end(gate);
  const Moment moment = selector.reads_at_end                   ? Moment::AtEnd
                        : selector.way == Selector::Way::Framed ? Moment::Late
                                                                : Moment::OnceAtStart;
  selector.gate = plan_inside(request, gate, {moment});
}

// A total that one accumulator in each frame can serve.
bool WayChooser::can_be_framed(ExprId id) {
  const Selector& selector = draft_.selectors[draft_[id].index];
  const bool can_merge = selector.result != Selector::Result::Distinct && !selector.depends_on_order();
  if (!selector.is_total() || selector.result == Selector::Result::First || selector.parameters > 0) return false;
  if (selector.direction != Direction::Child && (selector.direction != Direction::Descendant || !can_merge))
    return false;
  return plan(id, {Moment::OnceAtStart}).facts.known == Known::AtEnd;
}

// Whether it is unknown as long as its node is open, and known as soon as that ends. Then it need not be read sooner.
bool WayChooser::waits_for_end(ExprId id) {
  using enum Expr::Op;
  const Expr& expr = draft_[id];
  const auto waits = [&](ExprId operand) { return waits_for_end(operand); };
  if (!draft_.reads(id).parameters.empty()) return false;  // those may be known at any time
  if (expr.op == Select) return can_be_framed(id);
  if (expr.op == Read) return draft_.cells[expr.index].origin == NodeCell::Origin::Return;
  if (expr.op == Not || expr.op == And || expr.op == Or) return std::ranges::all_of(expr.operands, waits);
  return expr.op > Either && std::ranges::any_of(expr.operands, waits) &&
         plan(id, {Moment::OnceAtStart}).facts.known == Known::AtEnd;
}

void WayChooser::place_rest(Request& request, const Situation& situation) {
  Selector& selector = request.selector;
  if (!request.conjuncts.empty())
    selector.rest = plan_inside(request, draft_.junction(Expr::Op::And, request.conjuncts), situation);
  for (ExprId& reading : selector.readings) reading = plan_inside(request, reading, situation);
}

// If a node's keys tell all the parameters, it can be read once for all requests, even those still to come.
bool WayChooser::try_without_requests(Request& request) {
  Request tried = request;
  Selector& selector = tried.selector;
  const auto is_known = [](const ValueFacts& argument) { return argument.known == Known::AtOnce; };
  const bool is_running = is_earlier(selector.direction) && request.moment <= Moment::AtStart &&
                          !selector.adds_reals() && std::ranges::all_of(request.arguments, is_known);
  const bool is_shared = is_everywhere(selector.direction) && selector.parameters > 0 && selector.hope == kNothing;
  if ((!is_running && !is_shared) || selector.parameters > selector.keys.size() + 1) return false;

  Situation own{Moment::AtStart, std::vector<ValueFacts>(selector.parameters)};
  for (size_t key = 0; key < selector.keys.size(); ++key) {
    own.parameters[selector.keys[key].parameter] = {request.sources, field_of_key(selector, key)};
  }
  for (uint32_t parameter = 0; parameter < selector.parameters; ++parameter) {
    const bool is_key = std::ranges::count(selector.keys, parameter, &KeyPart::parameter) > 0;
    if (!is_key && !add_generated_key(tried, parameter, own)) return false;
  }
  place_rest(tried, own);
  if (is_running && tried.inside == Known::Later) return false;
  selector.way = is_running ? Selector::Way::Running : Selector::Way::Shared;
  selector.at_end = is_running || request.sources == Known::AtEnd;
  selector.by_level = selector.direction == Direction::EarlierSibling;
  // An earlier axis gives the latest node first, and the table gets it last.
  for (PatternPart& part : selector.pattern) {
    if (is_running && part.op == PatternPart::Op::Sequence) std::ranges::reverse(part.parts);
  }
  request = std::move(tried);
  return true;
}

// As in `node["acquire" and lock == inner] as n { holding(n.thread, outer) }`: the node lists the locks that are held.
bool WayChooser::add_generated_key(Request& request, uint32_t parameter, const Situation& situation) {
  Selector& selector = request.selector;
  if (selector.keys.size() == Selector::kMostKeys ||
      (!selector.keys.empty() && selector.keys.back().sources.size() > 1))
    return false;
  for (const ExprId conjunct : request.conjuncts) {
    selector.generator = enumerating(plan(conjunct, situation).id, parameter, situation);
    if (selector.generator == kNothing) continue;
    selector.keys.push_back({parameter, {}});
    const ValueFacts& argument = request.arguments[parameter];
    return !argument.may_be_fresh || is_endless(selector) ||
           field_of_key(selector, selector.keys.size() - 1) == argument.field;
  }
  return false;
}

void WayChooser::choose_index(Request& request) {
  Selector& selector = request.selector;
  const Direction direction = selector.direction;
  const bool is_late = request.moment == Moment::Late || request.may_be_postponed ||
                       (request.moment == Moment::BeforeNodes && looks_back(direction));
  selector.stores =
      looks_back(direction) || is_late || (is_everywhere(direction) && request.moment != Moment::BeforeEvents);
  selector.at_end = is_earlier(direction) || request.sources == Known::AtEnd || selector.reads_at_end;
  selector.by_level = direction == Direction::EarlierSibling && !is_late;
  if (!general_ && !is_late) choose_window(request);

  const std::vector<ValueFacts> parameters = seen_from_inside(request.arguments);
  if (selector.hope != kNothing) selector.hope = plan(selector.hope, {Moment::Late, parameters}).id;
  const auto reads_parameter = [&](ExprId id) { return !draft_.reads(id).parameters.empty(); };
  const bool may_roll_up = !general_ && direction == Direction::Descendant && request.moment <= Moment::AtStart &&
                           !selector.stores && selector.hope == kNothing && request.conjuncts.empty() &&
                           selector.result > Selector::Result::Distinct && !selector.depends_on_order() &&
                           std::ranges::none_of(selector.readings, reads_parameter);
  if (may_roll_up) {
    const Known known = std::max(request.inside, plan(selector.readings[0], {Moment::AtStart}).facts.known);
    selector.rolls_up = known <= Known::AtEnd;
    selector.at_end |= known == Known::AtEnd;
  }
  place_rest(request, {selector.stores || selector.at_end ? Moment::Late : Moment::AtStart, parameters});
}

void WayChooser::choose_window(Request& request) {
  Selector& selector = request.selector;
  if (time_field_ == kNothing || !selector.stores || selector.direction == Direction::Ancestor) return;
  for (const auto& [parameter, offset] : earliest_times_in(draft_, request.conjuncts, time_field_)) {
    const std::optional<int64_t> after_now = request.arguments[parameter].after_now;
    if (!after_now || -(*after_now + offset) > INT64_MAX) continue;
    const auto window = static_cast<int64_t>(std::max<ir::Int128>(-(*after_now + offset), 0));
    if (selector.window < 0 || window < selector.window) selector.window = window;
  }
}

}  // namespace nwp::passes::values
