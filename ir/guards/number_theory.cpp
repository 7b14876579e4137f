#include <z3++.h>

#include <cfloat>
#include <cmath>
#include <set>
#include <unordered_map>
#include <utility>

#include "ir/guards/evaluate.h"
#include "ir/guards/theory.h"

namespace nwp::ir {
namespace {

// Z3's own count of work, which is the same on every machine.
constexpr unsigned kSolverEffort = 4'000'000;
constexpr uint64_t kStepsPerEffort = 100;
constexpr uint64_t kStepsPerQuery = 40'000;
constexpr uint64_t kStepsPerEvaluation = 30;
constexpr uint64_t kStepsPerDefeat = 400'000'000;
// That count misses some work on large numbers, so the clock stands behind it.
constexpr unsigned kSolverMilliseconds = 2000;

// Terms and cubes as Z3 expressions. A float is the integer of its rank: reals would put values between neighbours.
class Encoder {
 public:
  Encoder(z3::context& context, Guards& guards) : context_(context), guards_(guards) {}

  z3::expr variable(Slot slot) {
    const std::string name = std::to_string(slot.field.index) + "." + std::to_string(static_cast<int>(slot.source));
    const z3::expr result =
        guards_.type(slot) == Type::Bits ? context_.bv_const(name.c_str(), 64) : context_.int_const(name.c_str());
    variables_.try_emplace(result.id(), result, slot);
    return result;
  }

  z3::expr in_range(Slot slot) {
    if (guards_.type(slot) == Type::Bits) return context_.bool_val(true);
    const int64_t most = guards_.type(slot) == Type::Float ? float_rank(DBL_MAX) : INT64_MAX;
    const int64_t least = guards_.type(slot) == Type::Float ? -most : INT64_MIN;
    return variable(slot) >= context_.int_val(least) && variable(slot) <= context_.int_val(most);
  }

  z3::expr cube(Cube cube) {
    z3::expr_vector parts(context_);
    for (const Literal part : cube) {
      const Atom& atom = guards_[atom_of(part)];
      const z3::expr left = term(atom.left);
      const z3::expr right = term(atom.right);
      const z3::expr test = atom.kind == Atom::Kind::Equal ? left == right
                            : left.is_bv()                 ? z3::ult(left, right)
                                                           : left < right;
      parts.push_back(is_positive(part) ? test : !test);
    }
    return z3::mk_and(parts);
  }

  z3::expr term(TermId id) {
    if (const auto found = terms_.find(id); found != terms_.end()) return found->second;
    return terms_.emplace(id, encode(guards_.terms()[id])).first->second;
  }

  const Slot* slot_of(const z3::expr& variable) const {
    const auto found = variables_.find(variable.id());
    return found == variables_.end() ? nullptr : &found->second.second;
  }

 private:
  z3::expr encode(const Term& part) {
    if (part.op == Term::Op::Slot) return variable(part.slot);
    if (part.op == Term::Op::Real) return context_.int_val(float_rank(part.real));
    z3::expr number = part.type == Type::Bits ? context_.bv_val(static_cast<uint64_t>(part.number), 64)
                                              : context_.int_val(decimal(part.number).c_str());
    if (part.arity() == 0) return number;
    const z3::expr left = term(part.left);
    const z3::expr right = part.arity() == 2 ? term(part.right) : number;
    switch (part.op) {
      case Term::Op::Add:
        return left + right;
      case Term::Op::Subtract:
        return left - right;
      case Term::Op::Negate:
        return -left;
      case Term::Op::Multiply:
        return right * left;
      case Term::Op::Divide:
        return left / right;
      case Term::Op::Modulo:
        return z3::mod(left, right);
      case Term::Op::ShiftLeft:
        return z3::shl(left, right);
      case Term::Op::ShiftRight:
        return z3::lshr(left, right);
      case Term::Op::BitAnd:
        return left & right;
      case Term::Op::BitOr:
        return left | right;
      case Term::Op::BitXor:
        return left ^ right;
      default:
        return ~left;
    }
  }

  z3::context& context_;
  Guards& guards_;
  std::unordered_map<TermId, z3::expr> terms_;
  std::unordered_map<unsigned, std::pair<z3::expr, Slot>> variables_;
};

// Reads a quantifier-free formula of linear integer arithmetic back. Throws Unreadable at anything else.
class Decoder {
 public:
  struct Unreadable {};

  Decoder(const Encoder& encoder, Guards& guards) : encoder_(encoder), guards_(guards) {}

  Guard guard(const z3::expr& formula) {
    if (!formula.is_app() || ++size_ > kLargest) throw Unreadable{};
    if (formula.is_true() || formula.is_false()) return formula.is_true() ? kAlways : kNever;
    if (formula.is_not()) return guards_.complement(guard(formula.arg(0)));
    if (formula.is_and() || formula.is_or()) {
      std::vector<Guard> parts;
      parts.reserve(formula.num_args());
      for (unsigned at = 0; at < formula.num_args(); ++at) parts.push_back(guard(formula.arg(at)));
      return formula.is_and() ? guards_.all_of(parts) : guards_.any_of(parts);
    }
    static const std::map<Z3_decl_kind, Relation> kRelations = {{Z3_OP_EQ, Relation::Equal},
                                                                {Z3_OP_LE, Relation::LessEqual},
                                                                {Z3_OP_LT, Relation::Less},
                                                                {Z3_OP_GE, Relation::GreaterEqual},
                                                                {Z3_OP_GT, Relation::Greater}};
    const auto relation = kRelations.find(formula.decl().decl_kind());
    if (relation == kRelations.end()) throw Unreadable{};
    const TermId left = term(formula.arg(0));
    return guards_.compare_values(left, relation->second, term(formula.arg(1)));
  }

 private:
  static constexpr int kLargest = 2000;

  static Int128 number(const z3::expr& numeral) {
    std::string digits;
    if (!numeral.is_numeral(digits) || digits.size() > 38) throw Unreadable{};
    Int128 value = 0;
    for (const char digit : digits.substr(digits[0] == '-' ? 1 : 0)) value = value * 10 + (digit - '0');
    return digits[0] == '-' ? -value : value;
  }

  TermId term(const z3::expr& value) {
    if (!value.is_app() || !value.is_int()) throw Unreadable{};
    if (value.is_numeral()) return guards_.term(Term{.number = number(value)});
    if (const Slot* slot = encoder_.slot_of(value)) return guards_.term(*slot);
    const Z3_decl_kind kind = value.decl().decl_kind();
    if (kind == Z3_OP_UMINUS) return guards_.term(Term{.op = Term::Op::Negate, .left = term(value.arg(0))});
    if (kind == Z3_OP_MUL && value.num_args() == 2) {
      return guards_.term(Term{.op = Term::Op::Multiply, .left = term(value.arg(1)), .number = number(value.arg(0))});
    }
    if ((kind == Z3_OP_MOD || kind == Z3_OP_IDIV) && number(value.arg(1)) > 0) {
      const Term::Op op = kind == Z3_OP_MOD ? Term::Op::Modulo : Term::Op::Divide;
      return guards_.term(Term{.op = op, .left = term(value.arg(0)), .number = number(value.arg(1))});
    }
    if (kind != Z3_OP_ADD && kind != Z3_OP_SUB) throw Unreadable{};
    TermId sum = term(value.arg(0));
    for (unsigned at = 1; at < value.num_args(); ++at) {
      const Term::Op op = kind == Z3_OP_ADD ? Term::Op::Add : Term::Op::Subtract;
      sum = guards_.term(Term{.op = op, .left = sum, .right = term(value.arg(at))});
    }
    return sum;
  }

  const Encoder& encoder_;
  Guards& guards_;
  int size_ = 0;
};

// A cube, with a long list of tests `x != constant` set aside. Z3 takes quadratic time or worse on such a list, and
// nearly all of it is idle: so it is told only of those that its answers run into.
struct SplitCube {
  static constexpr size_t kMostPassedOn = 32;

  SplitCube(const Guards& guards, Cube cube) {
    for (const Literal part : cube)
      (is_positive(part) || !equates_constant(guards, part) ? rest : excluded).push_back(part);
    if (excluded.size() > kMostPassedOn) return;
    rest.assign(cube.begin(), cube.end());
    excluded.clear();
  }

  static bool equates_constant(const Guards& guards, Literal part) {
    const Atom& atom = guards[atom_of(part)];
    return atom.kind == Atom::Kind::Equal && guards.terms()[atom.left].op == Term::Op::Slot &&
           guards.terms()[atom.right].is_literal();
  }

  Words rest;
  Words excluded;
};

class NumberTheory final : public Theory {
 public:
  explicit NumberTheory(Guards& guards)
      : guards_(guards), solver_(context_, z3::solver::simple()), encoder_(context_, guards) {
    z3::params settings(context_);
    settings.set("rlimit", kSolverEffort);
    settings.set("timeout", kSolverMilliseconds);
    settings.set("ctrl_c", false);  // or Z3 would take SIGINT for itself, and just answer "unknown"
    solver_.set(settings);
  }

  bool consistent(Cube cube) override {
    if (const std::optional<bool> answer = by_its_one_value(cube)) return *answer;
    SplitCube split(guards_, cube);
    if (split.rest.empty()) return true;  // a list cannot use up all the values of a type
    const std::vector<Slot> slots = slots_of(guards_, cube);
    z3::expr asked = question(split.rest, slots);
    const z3::check_result answer = check_excluding(asked, split.excluded, slots);
    if (answer == z3::unknown) undecided.emplace_back(cube.begin(), cube.end());
    return answer != z3::unsat;
  }

  bool solve(Cube cube, Label& label) override {
    SplitCube split(guards_, cube);
    const std::vector<Slot> slots = slots_of(guards_, cube);
    z3::expr asked = question(split.rest, slots);
    if (check_excluding(asked, split.excluded, slots) != z3::sat) return false;
    Label found = latest_values(slots);
    for (const Slot slot : slots) {
      for (const z3::expr& wish : plain_values(slot, cube)) {
        z3::expr wished = asked && wish;
        if (check_excluding(wished, split.excluded, slots) != z3::sat) continue;
        asked = wished;
        found = latest_values(slots);
        break;
      }
    }
    for (const auto& [slot, value] : found.values) label.values[slot] = value;
    return true;
  }

  std::optional<Guard> eliminate(Cube cube, Slot slot) override {
    if (guards_.type(slot) != Type::Int) return std::nullopt;
    const auto has_defeated = [&](Literal part) { return defeating_atoms_.contains(atom_of(part)); };
    if (std::ranges::any_of(cube, has_defeated)) return std::nullopt;
    z3::goal goal(context_);
    goal.add(z3::exists(encoder_.variable(slot), encoder_.in_range(slot) && encoder_.cube(cube)));
    for (const char* method : {"qe", "qe2"}) {
      guards_.budget().spend(50 * kStepsPerQuery);
      try {
        const z3::tactic tactic = z3::tactic(context_, method) & z3::tactic(context_, "simplify");
        const z3::apply_result cases = z3::try_for(tactic, kSolverMilliseconds)(goal);
        Guard result = kNever;
        for (int at = 0; at < static_cast<int>(cases.size()); ++at) {
          result = guards_.either(result, Decoder(encoder_, guards_).guard(cases[at].as_expr()));
        }
        return result;
      } catch (const z3::exception&) {
        for (const Literal part : cube) defeating_atoms_.insert(atom_of(part));
        guards_.budget().spend(kStepsPerDefeat);
      } catch (const Decoder::Unreadable&) {
        continue;
      }
    }
    return std::nullopt;
  }

 private:
  z3::expr question(Cube cube, const std::vector<Slot>& slots) {
    z3::expr result = encoder_.cube(cube);
    for (const Slot slot : slots) result = result && encoder_.in_range(slot);
    return result;
  }

  // A cube that reads one field, and says which value that has, needs no solver.
  std::optional<bool> by_its_one_value(Cube cube) const {
    const auto* fixing = std::find_if(cube.data(), cube.data() + cube.size(), [&](Literal part) {
      return is_positive(part) && SplitCube::equates_constant(guards_, part);
    });
    if (fixing == cube.data() + cube.size() || slots_of(guards_, cube).size() > 1) return std::nullopt;
    const Atom& atom = guards_[atom_of(*fixing)];
    const Term& constant = guards_.terms()[atom.right];
    if (constant.type == Type::Int && constant.number != static_cast<int64_t>(constant.number)) return false;
    Label label;
    label.values[guards_.terms()[atom.left].slot] = constant.type == Type::Float ? Value(constant.real)
                                                    : constant.type == Type::Int
                                                        ? Value(static_cast<int64_t>(constant.number))
                                                        : Value(static_cast<uint64_t>(constant.number));
    guards_.budget().spend(kStepsPerEvaluation * cube.size());
    return std::ranges::all_of(cube, [&](Literal part) { return holds_of(label, part); });
  }

  bool holds_of(const Label& label, Literal part) const {
    return evaluate(guards_, guards_[atom_of(part)], label) == is_positive(part);
  }

  // `asked` gains those of `excluded` that it takes. Each round adds twice as many, since values often come in runs.
  z3::check_result check_excluding(z3::expr& asked, const Words& excluded, const std::vector<Slot>& slots) {
    for (size_t reach = 1;; reach *= 2) {
      const z3::check_result answer = check(asked);
      if (answer != z3::sat || excluded.empty()) return answer;
      guards_.budget().spend(kStepsPerEvaluation * excluded.size());
      const Label label = latest_values(slots);
      const size_t hit =
          std::ranges::find_if_not(excluded, [&](Literal part) { return holds_of(label, part); }) - excluded.begin();
      if (hit == excluded.size()) return answer;
      const size_t first = hit - std::min(hit, reach);
      asked = asked && encoder_.cube(WordSpan(excluded).subspan(first, std::min(excluded.size(), hit + reach) - first));
    }
  }

  Label latest_values(const std::vector<Slot>& slots) {
    Label label;
    for (const Slot slot : slots) {
      const z3::expr value = model_.eval(encoder_.variable(slot), true);
      if (guards_.type(slot) == Type::Bits) label.values[slot] = value.get_numeral_uint64();
      if (guards_.type(slot) == Type::Int) label.values[slot] = value.get_numeral_int64();
      if (guards_.type(slot) == Type::Float) label.values[slot] = float_of_rank(value.get_numeral_int64());
    }
    return label;
  }

  z3::check_result check(const z3::expr& formula) {
    guards_.budget().spend(kStepsPerQuery);
    solver_.push();
    solver_.add(formula);
    const z3::check_result answer = solver_.check();
    if (answer == z3::sat) model_ = solver_.get_model();
    solver_.pop();
    guards_.budget().spend(answer == z3::unknown ? kStepsPerDefeat : kStepsPerEffort * new_effort());
    return answer;
  }

  uint32_t new_effort() {
    const z3::stats statistics = solver_.statistics();
    for (unsigned at = 0; at < statistics.size(); ++at) {
      if (statistics.key(at) != "rlimit count" || !statistics.is_uint(at)) continue;
      const uint32_t before = std::exchange(effort_, statistics.uint_value(at));
      return std::min(effort_ - before, kSolverEffort);
    }
    return 0;
  }

  // Conditions that would make a value easy to read, best first.
  std::vector<z3::expr> plain_values(Slot slot, Cube cube) {
    const z3::expr value = encoder_.variable(slot);
    if (guards_.type(slot) == Type::Bits) return {value == 0, z3::ult(value, 0x100), z3::ult(value, 0x10000)};
    if (guards_.type(slot) == Type::Int) {
      return {value == 0, value == 1, value >= 0 && value<10, value> - 1000 && value < 1000, value >= 0};
    }
    std::vector<double> guesses{0, 1, -1, 2};
    for (const Literal part : cube) {
      for (const TermId side : {guards_[atom_of(part)].left, guards_[atom_of(part)].right}) {
        const double bound = guards_.terms()[side].real;
        if (bound != 0 && guesses.size() < 32) guesses.insert(guesses.end(), {bound + 1, bound - 1, bound, bound / 2});
      }
    }
    std::vector<z3::expr> wishes;
    wishes.reserve(guesses.size());
    for (const double guess : guesses) wishes.push_back(value == context_.int_val(float_rank(guess)));
    return wishes;
  }

  Guards& guards_;
  z3::context context_;
  z3::solver solver_;
  Encoder encoder_;
  z3::model model_{context_};
  std::set<AtomId> defeating_atoms_;  // were in a cube that no elimination managed
  uint32_t effort_ = 0;
};

}  // namespace

std::unique_ptr<Theory> make_number_theory(Guards& guards) { return std::make_unique<NumberTheory>(guards); }

}  // namespace nwp::ir
