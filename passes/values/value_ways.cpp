#include "passes/values/time_bounds.h"
#include "passes/values/ways.h"

// The ways of `value` quantifiers. Trying every value at every node takes quadratic time, so where the body can hold
// only for a few values, just those are tried. In the body, parameter 0 is the value.
namespace nwp::passes::values {
namespace {

// The requests in a body that depend on its value, where nothing else in the body compares that value for equality.
class KeyedRequests {
 public:
  KeyedRequests(const Draft& draft, ExprId body) : draft_(draft) { is_simple = collect(body, true); }

  // What an expression would be if none of the requests had a node. It is only worked out for the usual cases.
  struct Guess {
    enum class Kind : uint8_t { Unknown, Absent, Number } kind = Kind::Unknown;
    int64_t number = 0;
    bool is(int64_t wanted) const { return kind == Kind::Number && number == wanted; }
  };

  Guess with_no_nodes(ExprId id) const {
    using enum Expr::Op;
    const Expr& expr = draft_[id];
    if (all.contains(id)) return of_request(draft_.selectors[expr.index]);
    if (expr.op == Constant) {
      const Literal& literal = draft_.literals[expr.index];
      return literal.type <= FieldType::Int && literal.text.empty() ? number(static_cast<int64_t>(literal.word))
                                                                    : Guess();
    }
    if (expr.op < Not || expr.op == Either) return {};
    std::vector<Guess> parts;
    parts.reserve(expr.operands.size());
    for (const ExprId operand : expr.operands) parts.push_back(with_no_nodes(operand));
    const auto count = [&](Guess::Kind kind) { return std::ranges::count(parts, kind, &Guess::kind); };
    if (expr.op == And || expr.op == Or) {
      const int64_t decisive = expr.op == Or ? 1 : 0;
      if (std::ranges::any_of(parts, [&](Guess part) { return part.is(decisive); })) return number(decisive);
      return count(Guess::Kind::Unknown) > 0 ? Guess() : number(1 - decisive);
    }
    if (count(Guess::Kind::Absent) > 0) return expr.op <= EndsWith ? number(0) : Guess{Guess::Kind::Absent};
    return count(Guess::Kind::Unknown) > 0 ? Guess() : of_numbers(expr.op, parts.front().number, parts.back().number);
  }

  std::set<ExprId> all;
  bool is_simple = false;

 private:
  static Guess number(int64_t value) { return {Guess::Kind::Number, value}; }
  static Guess truth(bool value) { return number(value ? 1 : 0); }

  static Guess of_request(const Selector& selector) {
    if (!selector.is_total()) return truth(holds_of_no_nodes(selector));
    if (selector.result > Selector::Result::Sum) return {Guess::Kind::Absent};
    return selector.result == Selector::Result::Distinct || selector.type == FieldType::Int ? number(0) : Guess();
  }

  static Guess of_numbers(Expr::Op op, int64_t left, int64_t right) {
    using enum Expr::Op;
    if (op == Not || op == Present) return truth(op == Present || left == 0);
    if (op == Equal || op == NotEqual) return truth((left == right) == (op == Equal));
    if (op == Less || op == LessEqual) return truth(left < right || (op == LessEqual && left == right));
    return (op == Add || op == Subtract) && right == 0 ? number(left) : Guess();
  }

  // `is_required`: only `and` and `or` are above it.
  bool collect(ExprId id, bool is_required) {
    using enum Expr::Op;
    const Expr& expr = draft_[id];
    if (!draft_.reads(id).parameter(0)) return true;
    if (expr.op == Select) {
      all.insert(id);
      return std::ranges::none_of(expr.operands, [&](ExprId argument) { return draft_.reads(argument).selection; });
    }
    const bool denies = expr.op == Not && draft_[expr.operands[0]].op == Equal;
    if (is_required && (denies || expr.op == NotEqual) && !draft_.reads(id).selection) return true;
    const auto is_value = [&](ExprId operand) { return draft_.is_parameter(operand, 0); };
    const bool equates = expr.op == Equal || expr.op == NotEqual;
    if (equates && (expr.type == FieldType::Bool || std::ranges::any_of(expr.operands, is_value))) return false;
    return std::ranges::all_of(expr.operands, [&](ExprId operand) {
      return collect(operand, is_required && (expr.op == And || expr.op == Or));
    });
  }

  const Draft& draft_;
};

// An operation is absent, or false, unless it has all its operands. This asks that of those which do not read the
// value.
ExprId inputs_are_present(Draft& draft, ExprId id) {
  const Expr& expr = draft[id];
  std::vector<ExprId> present;
  for (size_t at = 0; expr.op > Expr::Op::Either && at < expr.operands.size(); ++at) {
    const ExprId operand = expr.operands[at];
    present.push_back(draft.reads(operand).parameter(0) ? inputs_are_present(draft, operand)
                                                        : draft.present(operand, expr.type));
  }
  return draft.junction(Expr::Op::And, present);
}

// What must hold if the body is to hold for any value.
ExprId without_value(Draft& draft, ExprId id) {
  const Expr& expr = draft[id];
  if (!draft.reads(id).parameter(0)) return id;
  if (expr.op != Expr::Op::And && expr.op != Expr::Op::Or) return inputs_are_present(draft, id);
  std::vector<ExprId> operands;
  operands.reserve(expr.operands.size());
  for (const ExprId operand : expr.operands) operands.push_back(without_value(draft, operand));
  return draft.junction(expr.op, operands);
}

}  // namespace

Known WayChooser::choose_for_values(Request& request) {
  if (!general_) {
    if (const std::optional<Known> known = try_witnesses(request)) return *known;
    if (const std::optional<Known> known = try_values_of_nodes(request)) return *known;
  }
  request.arguments[0].may_be_fresh = true;
  for (ValueFacts& argument : request.arguments) argument.after_now.reset();
  request.selector.way = Selector::Way::Domain;
  request.selector.body = plan(request.selector.body, {Moment::Late, request.arguments}).id;
  // At the top, each value is tried only once in any case.
  if (!general_ && request.moment != Moment::BeforeEvents) {
    if (const ExprId listing = listing_in(request.selector.body, request); listing != kNothing)
      request.selector.witnesses = {listing};
  }
  return Known::Later;
}

// As in `some value a of lock { some value b of lock { a != b and inside(a, b) } }`: a Select of a Shared selector that
// has a node for each value that satisfies the planned expression, and can list those. Otherwise kNothing.
ExprId WayChooser::listing_in(ExprId planned, const Request& request) {
  for (const ExprId conjunct : draft_.conjuncts(planned)) {
    const Expr& select = draft_[conjunct];
    if (select.op != Expr::Op::Select) continue;
    const Selector& inner = draft_.selectors[select.index];
    if (inner.result == Selector::Result::Values) {
      // What a quantifier inside needs for any value of its own is one of its arguments.
      for (const ExprId needed : draft_.conjuncts(inner.body)) {
        if (draft_[needed].op != Expr::Op::Parameter || draft_[needed].index == 0) continue;
        const ExprId listing = listing_in(select.operands[draft_[needed].index - 1], request);
        if (listing != kNothing) return listing;
      }
    }
    const auto is_known = [&](ExprId argument) {
      const Expr& expr = draft_[argument];
      return expr.op == Expr::Op::Parameter && request.arguments[expr.index].known == Known::AtOnce;
    };
    if (inner.way != Selector::Way::Shared || inner.is_total() || holds_of_no_nodes(inner) ||
        !std::ranges::all_of(select.operands, is_known))
      continue;
    const uint32_t key = key_of_parameter(select, 0);
    if (key != kNothing && field_of_key(inner, key) == request.selector.field) return listing_key(conjunct, key);
  }
  return kNothing;
}

// As in `some value l of lock { holding(n.thread, l) and ... }` or `some value v of id { id == v and ... }`.
std::optional<Known> WayChooser::try_witnesses(Request& request) {
  Selector& selector = request.selector;
  if (request.moment == Moment::BeforeEvents) return std::nullopt;
  const Situation situation{request.moment <= Moment::AtStart ? Moment::AtStart : Moment::Late, request.arguments};
  std::optional<std::vector<ExprId>> found = witnesses_in(plan(selector.body, situation).id, selector.field, situation);
  if (!found) return std::nullopt;
  // While a witness such as `return.fd` is unknown, the body may already be false for every value.
  const auto is_unknown = [&](ExprId witness) {
    return draft_[witness].op == Expr::Op::Parameter && request.arguments[draft_[witness].index].known != Known::AtOnce;
  };
  if (situation.parameters[0].known != Known::AtOnce || std::ranges::any_of(*found, is_unknown)) return std::nullopt;
  const PlannedExpr body = plan(selector.body, situation);
  selector.way = Selector::Way::Witnessed;
  selector.witnesses = std::move(*found);
  selector.body = body.id;
  return body.facts.known;
}

// Lists of values of the field, among which is each that satisfies the planned expression.
std::optional<std::vector<ExprId>> WayChooser::witnesses_in(ExprId planned, uint32_t field,
                                                            const Situation& situation) {
  const Expr& expr = draft_[planned];
  std::vector<ExprId> all;
  for (size_t at = 0; at < expr.operands.size(); ++at) {
    if (expr.op == Expr::Op::Equal && draft_.is_parameter(expr.operands[at], 0)) {
      const Expr& other = draft_[expr.operands[1 - at]];
      if (other.op != Expr::Op::Parameter || other.index == 0) return std::nullopt;
      const ValueFacts& facts = situation.parameters[other.index];
      if (facts.field == field && !facts.may_be_fresh) return std::vector{expr.operands[1 - at]};
    }
    if (expr.op != Expr::Op::And && expr.op != Expr::Op::Or) continue;
    std::optional<std::vector<ExprId>> some = witnesses_in(expr.operands[at], field, situation);
    if (some.has_value() == (expr.op == Expr::Op::And)) return some;
    if (some)
      std::ranges::copy_if(*some, std::back_inserter(all),
                           [&](ExprId one) { return std::ranges::count(all, one) == 0; });
  }
  if (expr.op == Expr::Op::Or) return all;
  if (expr.op != Expr::Op::Select) return std::nullopt;
  if (const ExprId listing = enumerating(planned, 0, situation); listing != kNothing) {
    const Selector& running = draft_.selectors[draft_[listing].index];
    if (field_of_key(running, running.enumerated) == field) return std::vector{listing};
  }
  // What a quantifier inside needs for any value of its own is one of its arguments.
  const Selector& inner = draft_.selectors[expr.index];
  for (const ExprId conjunct : draft_.conjuncts(inner.body)) {
    if (draft_[conjunct].op != Expr::Op::Parameter || draft_[conjunct].index == 0) continue;
    if (auto some = witnesses_in(expr.operands[draft_[conjunct].index - 1], field, situation)) return some;
  }
  return std::nullopt;
}

// As in `some value q of query { at least 5 children[query == q] }`: only the children's values are tried, each when
// its first child comes.
std::optional<Known> WayChooser::try_values_of_nodes(Request& request) {
  Selector& selector = request.selector;
  const KeyedRequests keyed(draft_, selector.body);
  if (!keyed.is_simple || keyed.all.empty() || !keyed.with_no_nodes(selector.body).is(0)) return std::nullopt;
  const Direction direction = draft_.selectors[draft_[*keyed.all.begin()].index].direction;
  if (is_everywhere(direction) || looks_back(direction) || request.moment == Moment::BeforeNodes) return std::nullopt;
  const ExprId value = draft_.read_own(selector.field, selector.type);
  std::vector<ExprId> gates;
  for (const ExprId id : keyed.all) {
    const Expr& select = draft_[id];
    const Selector& inner = draft_.selectors[select.index];
    std::vector<ExprId> conjuncts = draft_.conjuncts(inner.rest);
    const uint32_t parameter = std::ranges::find(select.operands, draft_.parameter(0)) - select.operands.begin();
    const auto is_key = [&](ExprId conjunct) { return sources_for(conjunct, parameter) == std::vector{value}; };
    if (inner.direction != direction || std::ranges::none_of(conjuncts, is_key)) return std::nullopt;
    if (time_field_ != kNothing && deadline_in(draft_, conjuncts, time_field_) != kNothing) return std::nullopt;
    std::erase_if(conjuncts, [&](ExprId conjunct) { return !draft_.is_native(conjunct); });
    gates.push_back(draft_.junction(Expr::Op::And, conjuncts));
  }
  for (ValueFacts& argument : request.arguments) argument.after_now.reset();
  selector.direction = direction;
  selector.stores = request.moment == Moment::Late;
  selector.test =
      draft_.junction(Expr::Op::And, {draft_.present(value, selector.type), draft_.junction(Expr::Op::Or, gates)});
  selector.readings = {value};
  const Situation situation{selector.stores ? Moment::Late : Moment::BeforeNodes, request.arguments};
  const ExprId hope = without_value(draft_, selector.body);
  if (!draft_.is_truth(hope, true)) selector.hope = plan(hope, situation).id;
  const PlannedExpr body = plan(selector.body, situation);
  selector.body = body.id;
  return std::max(body.facts.known, Known::AtEnd);
}

}  // namespace nwp::passes::values
