#pragma once

#include <limits>
#include <optional>
#include <span>
#include <tuple>

#include "frontend/compilation.h"

namespace nwp::frontend {

// A lowered term or formula, with what the checks need to know of it.
struct Meaning {
  // A Placeholder stands for a parameter, or a value made of them, while a `let` is checked on its own. It passes for
  // a constant; each use of the `let` is checked again with its arguments.
  enum class Known : uint8_t { Constant, Placeholder, Variable };
  static constexpr uint32_t kUnpinned = std::numeric_limits<uint32_t>::max();

  Sort sort = Sort::Unknown;
  Known known = Known::Constant;
  bool selects = false;  // it holds a selection or an automaton
  bool reads_return = false;
  uint32_t id = 0;
  uint32_t depth = 1;
  uint32_t size = 1;
  uint32_t bits = 64;            // that any value of an int fits in, with its sign
  int8_t rounding = 0;           // of an integer literal as a float: 1 if the double is above it, -1 if below
  uint32_t pinned = kUnpinned;   // the outermost open call whose value argument, naming a field, it reads
  std::optional<Span> node_use;  // the first part that needs a current node

  bool failed() const { return sort == Sort::Unknown; }
  ir::TermId term() const { return ir::TermId(id); }
  ir::FormulaId formula() const { return ir::FormulaId(id); }
  auto identity() const { return std::tuple(sort, known, selects, reads_return, id, rounding, pinned); }

  // Takes on the traits of a direct part.
  void include(const Meaning& part);
};

// Where a formula is written. One formula may be written in many places, and the highest rank is the one to show.
struct Origin {
  enum class Rank : uint8_t { Placeholder, Implied, Expanded, Imported, Written };
  Span span;
  Rank rank = Rank::Implied;
};

// Adds to the lowered program. Given a part that failed, it adds nothing and fails too.
class Builder {
 public:
  explicit Builder(Lowered& lowered) : lowered_(lowered) {}

  Meaning number(Sort sort, ir::Int128 value);
  Meaning real(double value);
  Meaning text(std::string value);
  Meaning slot(ir::Slot slot, Sort sort, Span span);
  Meaning placeholder(Sort sort);
  Meaning variable(uint32_t index, Sort sort);

  // `term` gets its operands from the parts, and the sort of the first unless one is given.
  Meaning term(ir::Term term, std::initializer_list<Meaning> parts, std::optional<Sort> sort = std::nullopt);

  // `formula` gets the parts that are formulas as operands, and those that are terms as `left` and `right`.
  Meaning formula(ir::Formula formula, std::span<const Meaning> parts, Origin origin);
  Meaning formula(ir::Formula formula, std::initializer_list<Meaning> parts, Origin origin) {
    return this->formula(std::move(formula), std::span(parts), origin);
  }

  void place(ir::FormulaId formula, Origin origin);

  const ir::Term& operator[](const Meaning& value) const { return lowered_.specification.terms[value.term()]; }

 private:
  Meaning leaf(Sort sort, ir::Term term);

  Lowered& lowered_;
  std::vector<Origin::Rank> ranks_;
};

}  // namespace nwp::frontend
