#include "runtime/values/roster.h"

#include <ranges>

namespace nwp::runtime::values {
namespace {

// `key` is the one under which the node matters to `keyed`.
Duty with_own_key(Duty duty, const Selector& keyed, const Rules& rules) {
  for (const KeyPart& part : keyed.keys) duty.key[duty.key_width++] = &rules.exprs[part.sources[0]];
  return duty;
}

// `request` is a Select or its negation.
Duty about_request(Duty::Kind kind, const Selector& selector, ExprId request, const Rules& rules) {
  return {.kind = kind,
          .is_negated = rules.exprs[request].op == Expr::Op::Not,
          .selector = &selector,
          .inner = &rules.selectors[select_in(rules, request).index]};
}

// `key` is the one that the node asks for.
Duty with_wanted_key(Duty::Kind kind, const Selector& selector, ExprId request, const Rules& rules) {
  Duty duty = about_request(kind, selector, request, rules);
  for (const KeyPart& part : duty.inner->keys)
    duty.key[duty.key_width++] = &rules.exprs[select_in(rules, request).operands[part.parameter]];
  return duty;
}

}  // namespace

void Roster::add(const Duty& duty, uint32_t test) {
  const uint64_t own = uint64_t{1} << duties_.size();
  const size_t own_byte = test == kNothing ? 0 : test / 8;
  while (by_tests_.size() <= own_byte) by_tests_.emplace_back().fill(own - 1);
  for (size_t byte = 0; byte < by_tests_.size(); ++byte) {
    for (uint32_t tests = 0; tests < 256; ++tests) {
      if (test == kNothing || byte != own_byte || (tests >> test % 8 & 1) != 0) by_tests_[byte][tests] |= own;
    }
  }
  (duty.kind < Duty::Kind::OfferAtEnd ? at_start_of_call : at_end_of_call) |= own;
  if (duty.kind != Duty::Kind::AwaitAnswer) at_leaf |= own;
  duties_.push_back(duty);
}

// A selector comes before those that it asks for, which may then see the same node. A node answers before it asks, and
// registers are written last, since no node is later or earlier than itself.
std::vector<Roster> rosters_for(const Rules& rules) {
  using enum Duty::Kind;
  using Shortcut = Selector::Shortcut;
  std::vector<Roster> rosters;
  const auto add = [&](const Duty& duty, const Selector& tested) {
    if (rosters.empty() || rosters.back().is_full()) rosters.emplace_back();
    rosters.back().add(duty, tested.test);
  };
  for (const Selector& selector : std::views::reverse(rules.selectors)) {
    if (selector.serves_body()) {
      const bool asks = selector.shortcut == Shortcut::Obligations;
      const Duty duty = about_request(asks ? Answer : StepKey, selector, selector.body, rules);
      add(with_own_key(duty, *duty.inner, rules), *duty.inner);
      if (asks) add(with_wanted_key(Ask, selector, selector.body, rules), selector);
      if (asks) add(with_wanted_key(AwaitAnswer, selector, selector.body, rules), selector);
    } else if (selector.shortcut == Shortcut::Screen && !selector.reads_at_end) {
      const bool asks_register = select_in(rules, selector.gate).op == Expr::Op::Select;
      add(asks_register ? with_wanted_key(OfferPastRegister, selector, selector.gate, rules)
                        : Duty{.kind = OfferPastScreen, .selector = &selector},
          selector);
    } else if (selector.shortcut == Shortcut::None && selector.way < Selector::Way::Framed && !selector.reads_at_end) {
      add({.kind = Offer, .selector = &selector}, selector);
    }
  }
  for (const Selector& selector : std::views::reverse(rules.selectors)) {
    const Duty::Kind kind = selector.shortcut == Shortcut::Frame    ? AddToFrame
                            : selector.shortcut == Shortcut::Screen ? OfferAtEndPastScreen
                                                                    : OfferAtEnd;
    if (selector.reads_at_end) add({.kind = kind, .selector = &selector}, selector);
  }
  for (const Selector& selector : rules.selectors) {
    if (selector.shortcut == Shortcut::Register)
      add(with_own_key({.kind = UpdateRegister, .selector = &selector}, selector, rules), selector);
  }
  return rosters;
}

}  // namespace nwp::runtime::values
