#include "frontend/parse/tree_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "frontend/limits.h"
#include "frontend/literals.h"

namespace nwp::frontend {
namespace {

using Parser = nwp_grammar::NwpParser;
using Kind = Expression::Kind;
using Move = ir::WrittenAutomaton::Move;

// Each labelled alternative has a class of its own, with none derived from it.
template <class Alternative>
Alternative* as(antlr4::ParserRuleContext* context) {
  return typeid(*context) == typeid(Alternative) ? static_cast<Alternative*>(context) : nullptr;
}

Kind binary_kind(std::string_view spelling) {
  static const std::map<std::string_view, Kind> kinds{{"*", Kind::Multiply},
                                                      {"/", Kind::Divide},
                                                      {"%", Kind::Modulo},
                                                      {"+", Kind::Add},
                                                      {"-", Kind::Subtract},
                                                      {"<<", Kind::ShiftLeft},
                                                      {">>", Kind::ShiftRight},
                                                      {"&", Kind::BitAnd},
                                                      {"^", Kind::BitXor},
                                                      {"|", Kind::BitOr},
                                                      {"==", Kind::Equal},
                                                      {"!=", Kind::NotEqual},
                                                      {"<", Kind::Less},
                                                      {"<=", Kind::LessEqual},
                                                      {">", Kind::Greater},
                                                      {">=", Kind::GreaterEqual},
                                                      {"matches", Kind::Matches},
                                                      {"contains", Kind::Contains},
                                                      {"starts", Kind::StartsWith},
                                                      {"ends", Kind::EndsWith},
                                                      {"and", Kind::And},
                                                      {"or", Kind::Or},
                                                      {"implies", Kind::Implies},
                                                      {"iff", Kind::Iff}};
  return kinds.at(spelling);
}

Kind counting_kind(std::string_view word) {
  static const std::map<std::string_view, Kind> kinds{{"some", Kind::Some},
                                                      {"no", Kind::No},
                                                      {"least", Kind::AtLeast},
                                                      {"most", Kind::AtMost},
                                                      {"exactly", Kind::Exactly}};
  return kinds.at(word);
}

ir::Axis axis_of(std::string_view first, std::string_view last) {
  using enum ir::Axis;
  if (first == "later") return last.starts_with("node") ? LaterNode : LaterSibling;
  if (first == "earlier") return last.starts_with("node") ? EarlierNode : EarlierSibling;
  if (first.starts_with("node")) return Node;
  if (first.starts_with("root")) return Root;
  if (first.starts_with("child")) return Child;
  if (first.starts_with("descendant")) return Descendant;
  return first == "parent" ? Parent : Ancestor;
}

class TreeBuilder {
 public:
  TreeBuilder(const CodeTokens& code, Diagnostics& diagnostics) : code_(code), diagnostics_(diagnostics) {}

  Item item(Parser::ItemContext* context) {
    Item item{.span = span(context)};
    if (auto* field = as<Parser::FieldItemContext>(context)) {
      item.kind = Item::Kind::Field;
      item.name = name(field->id);
      item.type = name(field->type);
      item.string = optional_literal(field->key);
    } else if (auto* let = as<Parser::LetItemContext>(context)) {
      item.kind = Item::Kind::Let;
      item.name = name(let->id);
      for (auto* each : let->parameters) item.parameters.push_back({name(each->id), name(each->stop)});
      item.body = expression(let->body);
    } else if (auto* property = as<Parser::PropertyItemContext>(context)) {
      item.kind = Item::Kind::Property;
      item.name = name(property->id);
      item.body = expression(property->body);
    } else if (auto* automaton = as<Parser::AutomatonItemContext>(context)) {
      item.kind = Item::Kind::Automaton;
      item.name = name(automaton->id);
      for (auto* line : automaton->lines) add_automaton_line(line, item);
    } else if (auto* assume = as<Parser::AssumeItemContext>(context)) {
      item.kind = Item::Kind::Assume;
      item.body = expression(assume->body);
    } else if (auto* claim = as<Parser::AssertItemContext>(context)) {
      item.kind = Item::Kind::Assert;
      item.satisfiable = claim->satisfiable != nullptr;
      item.body = expression(claim->body);
    } else if (auto* imported = as<Parser::ImportItemContext>(context)) {
      item.kind = Item::Kind::Import;
      item.string = optional_literal(imported->path);
      if (!item.string) item.type = name(imported->library);
      if (!item.string) item.name = name(imported->id);
    } else if (auto* input = as<Parser::InputItemContext>(context)) {
      item.kind = Item::Kind::Input;
      item.name = name(input->id);
      for (auto* each : input->settings) item.options.push_back({name(each), optional_literal(each->value)});
    } else {
      auto* test = as<Parser::TestItemContext>(context);
      item.kind = Item::Kind::Test;
      item.string = literal(test->title);
      for (auto* each : test->steps) item.steps.push_back(step(each));
      for (auto* each : test->expectations) item.expectations.push_back(expectation(each));
    }
    return item;
  }

 private:
  Span span(antlr4::Token* token) const { return code_.span(token->getTokenIndex()); }
  Span span(antlr4::ParserRuleContext* rule) const {
    return {code_.file, span(rule->start).begin, span(rule->stop).end};
  }
  std::string_view text(antlr4::Token* token) const { return code_.text(token->getTokenIndex()); }
  Name name(antlr4::Token* token) const { return {std::string(text(token)), span(token)}; }
  Name name(antlr4::ParserRuleContext* rule) const { return name(rule->start); }

  template <class... Operands>
  Expression node(Kind kind, antlr4::ParserRuleContext* rule, Operands&&... operands) const {
    Expression result{.kind = kind, .span = span(rule)};
    (result.operands.push_back(std::forward<Operands>(operands)), ...);
    return result;
  }

  void add_automaton_line(Parser::AutomatonLineContext* line, Item& item) {
    if (auto* list = as<Parser::StateListContext>(line)) {
      item.state_lists.push_back({.span = span(line), .initial = text(list->which) == "initial"});
      for (auto* state : list->states) item.state_lists.back().states.push_back(name(state));
      return;
    }
    auto* written = as<Parser::TransitionContext>(line);
    Transition transition{.span = span(line), .from = name(written->source), .to = name(written->target)};
    if (written->symbol != nullptr) transition.symbol = name(written->symbol);
    if (text(written->move) == "call") transition.move = Move::Call;
    if (text(written->move) == "return") {
      transition.move = transition.symbol.text == "empty" ? Move::ReturnOnEmpty : Move::Return;
    }
    if (written->guard != nullptr) transition.guard = expression(written->guard->inner);
    item.transitions.push_back(std::move(transition));
  }

  Step step(Parser::StepContext* context) {
    Step result{.span = span(context), .label = optional_literal(context->label)};
    if (text(context->move) == "call") result.kind = context->block != nullptr ? Step::Kind::Block : Step::Kind::Call;
    if (text(context->move) == "return") result.kind = Step::Kind::Return;
    if (context->values != nullptr) {
      for (auto* each : context->values->list) result.values.push_back({path(each->target), expression(each->value)});
    }
    for (auto* inner : context->steps) result.steps.push_back(step(inner));
    return result;
  }

  Expectation expectation(Parser::ExpectationContext* context) {
    Expectation result{
        .span = span(context), .formula = expression(context->body), .holds = text(context->verdict) == "holds"};
    result.at_end = context->when != nullptr && text(context->when) == "end";
    if (!result.at_end) result.event = optional_literal(context->when);
    return result;
  }

  // The parser reads `a + b + c` in a loop, but its tree is as deep as the chain is long.
  Expression expression(Parser::ExpressionContext* context) {
    if (++depth_ > limits::kWrittenDepth) throw too_deep(span(context));
    Expression result = operation(context);
    --depth_;
    if (!result.is_comparison()) return result;
    const bool right_too = result.kind != Kind::In && result.operands[1].is_comparison();
    if (result.operands[0].is_comparison() || right_too) {
      throw Refusal{error_at(result.span, "comparisons do not chain", "Join them with `and`, as in: 0 < x and x < 9")};
    }
    return result;
  }

  Expression operation(Parser::ExpressionContext* context) {
    if (auto* plain = as<Parser::PlainContext>(context)) return primary(plain->operand);
    if (auto* binary = as<Parser::BinaryContext>(context)) return chain(binary);
    if (auto* unary = as<Parser::UnaryContext>(context)) {
      const std::string_view op = text(unary->op);
      Expression result = node(op == "not" ? Kind::Not
                               : op == "-" ? Kind::Negate
                                           : Kind::BitNot,
                               context, expression(unary->operand));
      result.text = op;
      return result;
    }
    auto* membership = as<Parser::MembershipContext>(context);
    Expression result = node(Kind::In, context, expression(membership->left));
    result.text = "in";
    for (auto* member : membership->members) result.operands.push_back(expression(member));
    return result;
  }

  Expression chain(Parser::BinaryContext* context) {
    Expression result = node(binary_kind(text(context->op)), context);
    result.text = text(context->op);
    std::vector<Parser::ExpressionContext*> reversed{context->right, context->left};
    while (result.kind == Kind::And || result.kind == Kind::Or) {
      auto* left = as<Parser::BinaryContext>(reversed.back());
      if (left == nullptr || text(left->op) != result.text) break;
      reversed.back() = left->right;
      reversed.push_back(left->left);
    }
    if (result.kind == Kind::StartsWith || result.kind == Kind::EndsWith) result.text += " with";
    std::ranges::reverse(reversed);
    for (auto* operand : reversed) result.operands.push_back(expression(operand));
    return result;
  }

  Expression primary(Parser::PrimaryContext* context) {
    if (auto* written = as<Parser::LiteralContext>(context)) return literal(written->value);
    if (auto* named = as<Parser::NamedContext>(context)) return use(named->target);
    if (auto* dotted = as<Parser::DottedContext>(context)) return other_field(dotted->target);
    if (auto* group = as<Parser::GroupContext>(context)) return node(Kind::Group, context, expression(group->inner));
    if (auto* has = as<Parser::PresenceContext>(context)) return presence(has);
    if (auto* is = as<Parser::NodeKindContext>(context)) {
      return node(text(is->what) == "call" ? Kind::IsCall : Kind::IsEvent, context);
    }
    if (auto* counting = as<Parser::CountingContext>(context)) {
      Expression result = node(counting_kind(text(counting->how)), context, range(counting));
      if (counting->bound != nullptr) result.operands.push_back(amount(counting->bound));
      if (counting->body != nullptr) result.operands.push_back(expression(counting->body));
      return result;
    }
    if (auto* every = as<Parser::UniversalContext>(context)) {
      return node(Kind::Every, context, range(every), expression(every->body));
    }
    auto* matching = as<Parser::MatchingContext>(context);
    if (matching->shape == nullptr) return argument_selection(matching);
    return node(Kind::Match, context, selection(matching->selected), pattern(matching->shape));
  }

  Expression presence(Parser::PresenceContext* context) {
    if (context->target != nullptr) return node(Kind::Has, context, use(context->target));
    if (context->other != nullptr) return node(Kind::Has, context, other_field(context->other));
    if (context->inner == nullptr) return node(Kind::HasReturn, context);
    Expression group = node(Kind::Group, context, expression(context->inner));
    group.span.begin = code_.span(context->start->getTokenIndex() + 1).begin;
    return node(Kind::Has, context, std::move(group));
  }

  // What a quantifier ranges over.
  template <class Quantifier>
  Expression range(Quantifier* context) {
    Parser::ValueRangeContext* values = context->ranged;
    Expression result = values == nullptr ? selection(context->selected)
                                          : node(Kind::ValueRange, values, reference(values->target, values->target));
    if (Parser::NameContext* id = values == nullptr ? context->id : values->id) result.name = name(id);
    return result;
  }

  Expression argument_selection(Parser::MatchingContext* context) {
    if (dynamic_cast<Parser::UseContext*>(context->parent->parent) != nullptr) return selection(context->selected);
    const size_t next = context->stop->getTokenIndex() + 1;
    ir::Diagnostic error = error_at(span(context), "a selection alone is no formula and no value", kSelectionAdvice);
    if (code_.text(next) == "matches") {
      error = {.span = code_.span(next), .message = "a selection is followed by `match`", .replacement = "match"};
    }
    throw Refusal{std::move(error)};
  }

  Expression literal(antlr4::Token* token) {
    const std::string_view written = text(token);
    if (token->getType() == Parser::STRING) {
      return {.kind = Kind::String, .span = span(token), .text = read_string(written, span(token), diagnostics_)};
    }
    const Kind kind = written == "true" ? Kind::True : written == "false" ? Kind::False : Kind::Number;
    return {.kind = kind, .span = span(token), .text = std::string(written)};
  }

  std::optional<Expression> optional_literal(antlr4::Token* token) {
    return token == nullptr ? std::nullopt : std::optional(literal(token));
  }

  Expression reference(antlr4::ParserRuleContext* whole, Parser::NameContext* id) const {
    return {.kind = Kind::Reference, .span = span(whole), .name = name(id)};
  }

  Expression use(Parser::UseContext* context) {
    Expression result = reference(context, context->id);
    for (auto* argument : context->arguments) result.operands.push_back(expression(argument));
    return result;
  }

  Expression other_field(Parser::OtherFieldContext* context) const {
    Expression result = reference(context, context->id);
    if (context->named != nullptr) {
      result.owner = name(context->named);
      if (context->ofReturn != nullptr) result.source = ir::Source::Return;
      return result;
    }
    const std::string_view owner = text(context->owner);
    result.source = owner == "return"   ? ir::Source::Return
                    : owner == "parent" ? ir::Source::Parent
                                        : ir::Source::Previous;
    if (context->ofReturn != nullptr) result.source = ir::Source::PreviousReturn;
    return result;
  }

  Expression path(Parser::FieldPathContext* context) const {
    return context->other != nullptr ? other_field(context->other) : reference(context, context->id);
  }

  Expression amount(Parser::AmountContext* context) {
    if (context->value != nullptr) return literal(context->value);
    if (context->id != nullptr) return reference(context, context->id);
    return node(Kind::Group, context, expression(context->inner));
  }

  Expression selection(Parser::SelectionContext* context) {
    Expression result = node(Kind::Selection, context);
    result.axis = axis_of(text(context->along->start), text(context->along->stop));
    if (context->test != nullptr) result.operands.push_back(expression(context->test->inner));
    return result;
  }

  Expression pattern(Parser::PatternGroupContext* context) {
    if (++depth_ > limits::kWrittenDepth) throw too_deep(span(context));
    Expression choice = node(Kind::Choice, context);
    for (auto* alternative : context->choices) {
      choice.operands.push_back(node(Kind::Sequence, alternative));
      for (auto* part : alternative->parts) choice.operands.back().operands.push_back(repetition(part));
    }
    --depth_;
    return choice;
  }

  Expression repetition(Parser::RepetitionContext* context) {
    const uint32_t outside = depth_;
    depth_ += context->repeats.size();
    if (depth_ > limits::kWrittenDepth) throw too_deep(span(context));
    Expression result = pattern_atom(context);
    for (auto* repeat : context->repeats) {
      Expression repeated = node(repeat_kind(repeat), repeat, std::move(result));
      repeated.span.begin = span(context).begin;
      if (repeat->least != nullptr) repeated.operands.push_back(amount(repeat->least));
      if (repeat->most != nullptr) repeated.operands.push_back(amount(repeat->most));
      result = std::move(repeated);
    }
    depth_ = outside;
    return result;
  }

  Expression pattern_atom(Parser::RepetitionContext* context) {
    if (context->any != nullptr) return {.kind = Kind::AnyNode, .span = span(context->any)};
    if (context->label != nullptr) return literal(context->label);
    if (context->target != nullptr) return use(context->target);
    if (context->test != nullptr) return node(Kind::NodeTest, context->test, expression(context->test->inner));
    return pattern(context->nested);
  }

  Kind repeat_kind(Parser::RepeatContext* repeat) const {
    const std::string_view op = text(repeat->op);
    if (op != "{") return op == "*" ? Kind::Star : op == "+" ? Kind::Plus : Kind::Optional;
    if (repeat->comma == nullptr) return Kind::Times;
    return repeat->most == nullptr ? Kind::TimesOrMore : Kind::TimesBetween;
  }

  const CodeTokens& code_;
  Diagnostics& diagnostics_;
  uint32_t depth_ = 0;
};

}  // namespace

Refusal too_deep(Span span) {
  return {error_at(span, fmt::format("this is nested more than {} levels deep", limits::kWrittenDepth),
                   "Each operator of a chain is a level, except for `and` and `or`.")};
}

Item build_item(Parser::ItemContext* context, const CodeTokens& code, Diagnostics& diagnostics) {
  return TreeBuilder(code, diagnostics).item(context);
}

}  // namespace nwp::frontend
