#include "frontend/format/format.h"

#include <span>

#include "frontend/format/token_writer.h"

namespace nwp::frontend {
namespace {

using Gap = Layout::Gap;
using Kind = Expression::Kind;

constexpr size_t kWidth = 100;

class Formatter {
 public:
  Formatter(std::string_view source, const FileSyntax& tree) : out_(source, tree.tokens), tree_(tree) {}

  std::string format() {
    for (const Item& each : tree_.items) {
      out_.gap(Gap::Break);
      item(each);
    }
    return out_.finish(kWidth);
  }

 private:
  void item(const Item& item) {
    if (item.body) {
      definition(item);
    } else if (item.kind == Item::Kind::Automaton) {
      out_.write_before("{");
      brackets(Gap::Break, [&] { automaton_lines(item); });
    } else if (item.kind == Item::Kind::Test) {
      out_.write_before("{");
      brackets(Gap::Break, [&] { test_lines(item); });
    } else {
      wrapped_list(item.span);
    }
  }

  void definition(const Item& item) {
    out_.group([&] {
      if (!item.parameters.empty()) {
        out_.write_before("(");
        out_.gap(Gap::None);
      }
      out_.write_to(item.body->span.begin);
      out_.indented([&] {
        out_.gap(Gap::SpaceOrBreak);
        expression(*item.body);
      });
    });
  }

  // Plain tokens, on further lines after a comma if need be.
  void wrapped_list(Span span) {
    out_.token();
    out_.indented([&] {
      while (out_.is_before(span.end)) {
        const bool comma = out_.peek() == ",";
        out_.token();
        if (comma) out_.gap(Gap::SpaceOrWrap);
      }
    });
  }

  void automaton_lines(const Item& item) {
    auto list = item.state_lists.begin();
    const auto lists_before = [&](uint32_t offset) {
      for (; list != item.state_lists.end() && list->span.begin < offset; ++list) {
        out_.gap(Gap::Break);
        wrapped_list(list->span);
      }
    };
    for (const Transition& transition : item.transitions) {
      lists_before(transition.span.begin);
      out_.gap(Gap::Break);
      if (transition.guard) filter(*transition.guard);
      out_.write_to(transition.span.end);
    }
    lists_before(item.span.end);
  }

  void test_lines(const Item& item) {
    steps(item.steps, Gap::Break);
    for (const Expectation& expectation : item.expectations) {
      out_.gap(Gap::Break);
      out_.token();
      expression(expectation.formula, true);
      out_.write_to(expectation.span.end);
    }
  }

  void steps(const std::vector<Step>& steps, Gap before_each) {
    for (const Step& step : steps) {
      out_.gap(before_each);
      out_.token();
      if (step.label) out_.token();
      if (!step.values.empty()) {
        brackets(Gap::NoneOrBreak, [&] {
          separated(std::span(step.values), Gap::SpaceOrBreak, [&](const Assignment& each) { expression(each.value); });
        });
      }
      if (step.kind != Step::Kind::Block) continue;
      const bool one_event = step.steps.size() == 1 && step.steps[0].kind == Step::Kind::Event;
      const Gap inside = step.steps.empty() ? Gap::None : one_event ? Gap::SpaceOrBreak : Gap::Break;
      brackets(inside, [&] { this->steps(step.steps, inside); });
    }
  }

  // A pair of brackets of any shape, from the opening one.
  template <class Inside>
  void brackets(Gap padding, const Inside& inside) {
    out_.group([&] {
      out_.token();
      out_.indented([&] {
        out_.gap(padding);
        inside();
        out_.gap(padding);
      });
      out_.token();
    });
  }

  template <class Element, class Write>
  void separated(std::span<const Element> elements, Gap after_comma, const Write& write) {
    for (const Element& each : elements) {
      write(each);
      if (out_.peek() == ",") out_.token();
      if (&each != &elements.back()) out_.gap(after_comma);
    }
  }

  void list(std::span<const Expression> elements, Gap after_comma) {
    separated(elements, after_comma, [&](const Expression& each) { expression(each, elements.size() > 1); });
  }

  void filter(const Expression& formula) {
    out_.write_before("[");
    out_.gap(Gap::None);
    brackets(Gap::NoneOrBreak, [&] { expression(formula); });
  }

  // Operands with an operator between them, which starts the line if they are broken.
  void chain(const Expression& whole, bool hangs) {
    const auto rest = [&] {
      for (const Expression& operand : std::span(whole.operands).subspan(1)) {
        out_.gap(Gap::SpaceOrBreak);
        expression(operand, true);
      }
    };
    out_.group([&] {
      expression(whole.operands[0], true);
      hangs ? out_.indented(rest) : rest();
    });
  }

  // Also writes what is left before it. An expression `hangs` if its later lines must be told from its neighbours'.
  void expression(const Expression& whole, bool hangs = false) {
    out_.write_to(whole.span.begin);
    const std::span<const Expression> operands = whole.operands;
    switch (whole.kind) {
      case Kind::And:
      case Kind::Or:
      case Kind::Implies:
      case Kind::Iff:
        return chain(whole, hangs);
      case Kind::Negate:
      case Kind::BitNot:
        out_.token();
        out_.gap(Gap::None);
        return expression(operands[0]);
      case Kind::Reference:
        out_.write_to(whole.name.span.end);
        if (operands.empty()) return;
        out_.gap(Gap::None);
        [[fallthrough]];
      case Kind::Group:
      case Kind::NodeTest:
        return brackets(Gap::NoneOrBreak, [&] { list(operands, Gap::SpaceOrBreak); });
      case Kind::In:
        expression(operands[0]);
        out_.token();
        return brackets(Gap::NoneOrBreak, [&] { list(operands.subspan(1), Gap::SpaceOrWrap); });
      case Kind::Selection:
        return operands.empty() ? out_.write_to(whole.span.end) : filter(operands[0]);
      case Kind::Some:
      case Kind::No:
      case Kind::AtLeast:
      case Kind::AtMost:
      case Kind::Exactly:
      case Kind::Every:
        return quantifier(whole);
      case Kind::Choice:
        return brackets(Gap::NoneOrBreak, [&] { alternatives(whole); });
      case Kind::Sequence:
        return out_.group([&] { list(operands, Gap::SpaceOrBreak); });
      default:
        if (whole.kind >= Kind::Star) return repeat(whole);
        for (const Expression& operand : operands) expression(operand);
        out_.write_to(whole.span.end);
    }
  }

  void quantifier(const Expression& whole) {
    if (whole.has_number()) expression(whole.operands[1]);
    expression(whole.operands[0]);
    if (!whole.has_body()) return;
    out_.write_before("{");
    brackets(Gap::SpaceOrBreak, [&] { expression(whole.operands.back()); });
  }

  void alternatives(const Expression& choice) {
    for (const Expression& alternative : choice.operands) {
      out_.gap(Gap::SpaceOrBreak);
      expression(alternative);
    }
  }

  void repeat(const Expression& whole) {
    expression(whole.operands[0]);
    for (size_t bound = 1; out_.is_before(whole.span.end);) {
      out_.gap(Gap::None);
      if (bound < whole.operands.size() && !out_.is_before(whole.operands[bound].span.begin)) {
        expression(whole.operands[bound++]);
      } else {
        out_.token();
      }
    }
  }

  TokenWriter out_;
  const FileSyntax& tree_;
};

}  // namespace

std::string format(std::string_view source, const FileSyntax& tree) { return Formatter(source, tree).format(); }

}  // namespace nwp::frontend
