#include "ir/guards/test_points.h"

namespace nwp::ir {
namespace {

constexpr Int128 kLargestFactor = INT64_MAX;
constexpr size_t kMostPoints = 120;

class PointFinder {
 public:
  PointFinder(Guards& guards, Slot slot) : guards_(guards), slot_(slot) {}

  std::vector<TermId> run(Cube cube) {
    for (const Literal part : cube) {
      const TermId difference = binary(Term::Op::Subtract, guards_[atom_of(part)].left, guards_[atom_of(part)].right);
      for (const int step : {0, 1}) reach(difference, number(step));
    }
    if (!scaled_) return {};
    points_.push_back(number(INT64_MIN));
    // From each bound, the nearest values with the remainder that a test asks for.
    for (const TermId bound : std::vector(points_)) {
      for (const auto& [dividend, divisor, remainder] : remainders_) {
        const TermId there =
            binary(Term::Op::Add, dividend.factor == 1 ? bound : scaled(Term::Op::Multiply, bound, -1), dividend.rest);
        const TermId missing = binary(Term::Op::Subtract, remainder, there);
        add_point(binary(Term::Op::Add, bound,
                         scaled(Term::Op::Modulo, scaled(Term::Op::Multiply, missing, dividend.factor), divisor)));
      }
    }
    return points_;
  }

 private:
  // factor * core + rest, where the core is the slot, or a quotient or remainder that reads it.
  struct Linear {
    Int128 factor = 0;
    TermId core;
    TermId rest;
  };
  struct Remainder {
    Linear dividend;
    Int128 divisor;
    TermId wanted;
  };

  TermId number(Int128 value) { return guards_.term(Term{.number = value}); }
  TermId binary(Term::Op op, TermId left, TermId right) {
    return right == number(0) ? left : guards_.term(Term{.op = op, .left = left, .right = right});
  }
  TermId scaled(Term::Op op, TermId left, Int128 by) {
    return left == number(0) || (by == 1 && op != Term::Op::Modulo)
               ? left
               : guards_.term(Term{.op = op, .left = left, .number = by});
  }
  void add_point(TermId point) {
    if (points_.size() < kMostPoints && std::ranges::count(points_, point) == 0) points_.push_back(point);
  }

  std::optional<Linear> linear(TermId id) {
    guards_.budget().spend(500);
    if (!std::ranges::binary_search(guards_.terms().slots(id), slot_)) return Linear{.rest = id};
    const Term term = guards_.terms()[id];
    if (term.op == Term::Op::Slot || term.op == Term::Op::Divide || term.op == Term::Op::Modulo)
      return Linear{1, id, number(0)};
    const std::optional<Linear> left = linear(term.left);
    if (!left) return std::nullopt;
    if (term.arity() == 1) {
      const Int128 by = term.op == Term::Op::Negate ? -1 : term.number;
      if (std::max({by, -by, left->factor, -left->factor}) > kLargestFactor) return std::nullopt;
      return Linear{left->factor * by, left->core, scaled(Term::Op::Multiply, left->rest, by)};
    }
    const std::optional<Linear> right = linear(term.right);
    if (!right || (left->factor != 0 && right->factor != 0 && left->core != right->core)) return std::nullopt;
    return Linear{left->factor + (term.op == Term::Op::Add ? right->factor : -right->factor),
                  left->factor != 0 ? left->core : right->core, binary(term.op, left->rest, right->rest)};
  }

  // Adds the values of the slot around which `term` passes `target`.
  void reach(TermId term, TermId target) {
    const std::optional<Linear> form = linear(term);
    if (!form || form->factor == 0) return;
    const Int128 size = std::max(form->factor, -form->factor);
    const TermId gap = form->factor > 0 ? binary(Term::Op::Subtract, target, form->rest)
                                        : binary(Term::Op::Subtract, form->rest, target);
    const Term core = guards_.terms()[form->core];
    scaled_ = scaled_ || size != 1 || core.op != Term::Op::Slot;
    for (const int step : {0, 1}) {
      const TermId value = binary(Term::Op::Add, scaled(Term::Op::Divide, gap, size), number(step));
      if (core.op == Term::Op::Slot) add_point(value);
      if (core.op == Term::Op::Divide) reach(core.left, scaled(Term::Op::Multiply, value, core.number));
      const std::optional<Linear> dividend = core.op == Term::Op::Modulo ? linear(core.left) : std::nullopt;
      if (dividend && guards_.terms()[dividend->core].op == Term::Op::Slot &&
          (dividend->factor == 1 || dividend->factor == -1)) {
        remainders_.push_back({*dividend, core.number, value});
      }
    }
  }

  Guards& guards_;
  Slot slot_;
  bool scaled_ = false;
  std::vector<TermId> points_;
  std::vector<Remainder> remainders_;
};

}  // namespace

std::vector<TermId> test_points(Guards& guards, Cube cube, Slot slot) { return PointFinder(guards, slot).run(cube); }

}  // namespace nwp::ir
