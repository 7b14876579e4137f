#include "tests/support/random_source.h"

#include <fmt/format.h>

#include <vector>

namespace nwp::testing {
namespace {

// The elements of a braced list are evaluated in order, unlike arguments, so a seed means one text to every compiler.
std::string join(std::initializer_list<std::string> pieces) { return fmt::format("{}", fmt::join(pieces, "")); }

class SourceWriter {
 public:
  SourceWriter(Random& random, const SourceOptions& options) : random_(random), options_(options) {}

  std::string file() {
    std::string text =
        "field n: int\nfield m: bits from \"mode.bits\"\nfield f: float\nfield s: string\nfield ok: bool\n\nlet two = "
        "2\n";
    if (options_.parameters) {
      text +=
          "let above(bound: int) = n > bound\n"
          "let named(label: string) = label or name starts with label\n"
          "let under(p: formula) = some ancestor[p]\n"
          "let few(limit: int, p: formula) = at most limit children[p]\n";
    }
    if (options_.recursion) text += recursive_definitions();
    if (options_.automata) text += automaton();
    if (options_.assumptions) text += assumption();
    for (int index = 0; index < options_.properties; ++index) {
      text += fmt::format("property p{} = {}\n", index, closed(options_.depth));
    }
    return text;
  }

 private:
  std::string one_of(std::initializer_list<const char*> choices) { return random_.pick(choices); }
  std::string label() { return one_of({"\"a\"", "\"a\"", "\"b\"", "\"b\"", "\"c\""}); }
  std::string connective() { return one_of({" and ", " and ", " or ", " or ", " implies ", " iff "}); }
  std::string relation() { return one_of({" == ", " != ", " < ", " <= ", " > ", " >= "}); }
  std::string equality() { return one_of({" == ", " != "}); }

  // A field of the call, or sometimes of the return.
  std::string field(const std::string& name) { return may_return_ && random_.chance(20) ? "return." + name : name; }

  // What a field of the node is compared with: a constant, or that field elsewhere.
  std::string other_side(const std::string& name, const std::string& constant) {
    if (options_.neighbours && random_.chance(40)) return one_of({"parent.", "previous.", "previous.return."}) + name;
    return options_.relations && may_return_ && random_.chance(30) ? "return." + name : constant;
  }

  // Only `other_side` may bring in a second event, so that options can rule relations out.
  std::string compared(const std::string& name, const std::string& constant, const std::string& op,
                       const std::string& shape = "{}") {
    const std::string right = other_side(name, constant);
    const std::string left = right == constant ? field(name) : name;
    return join({"(", fmt::format(fmt::runtime(shape), left), op, right, ")"});
  }

  std::string int_test() {
    if (random_.chance(10)) return join({"(", field("n"), " in [-1, two, 4])"});
    if (random_.chance(10) && options_.relations && may_return_)
      return join({"(duration", relation(), one_of({"0ns", "2ns", "0.001us"}), ")"});
    const std::string constant = one_of({"0", "1", "-1", "two", "3", "0x7fff_ffff_ffff_ffff"});
    const std::string shape =
        one_of({"{}", "{}", "{}", "{} + 1", "1 - {}", "-{}", "2 * {}", "{} * -3", "{} / 2", "{} % 3", "{0} + {0}"});
    return compared("n", constant, relation(), shape);
  }

  std::string bits_test() {
    const std::string constant = one_of({"0", "1", "4", "0xff", "~0", "1 << 63"});
    const std::string shape =
        one_of({"{}", "{} & 3", "{} | 4", "{} ^ 5", "~{}", "{} << 1", "{} >> 63", "{} >> 1", "{} + 1", "{} - 2"});
    return compared("m", constant, relation(), shape);
  }

  std::string string_test() {
    const std::string constant = one_of({"\"\"", "\"a\"", "\"ab\"", "\"b\"", "\"\\u00e9\""});
    switch (random_.below(4)) {
      case 0:
        return compared("s", constant, equality());
      case 1:
        return join({"(", field("s"), one_of({" contains ", " starts with ", " ends with "}), constant, ")"});
      case 2:
        return join({"(", field("s"), " in [\"ba\", ", constant, "])"});
      default:
        return join({"(", field("s"), " matches r\"",
                     one_of({"a*b?", "(?i)ab", ".", ".*b", "(ab)+", R"(\w\d)", "[^a]{1,2}", R"(a\s.|é)"}), "\")"});
    }
  }

  std::string value_test() {
    switch (random_.below(8)) {
      case 0:
      case 1:
        return int_test();
      case 2:
        return bits_test();
      case 3: {
        const std::string constant = one_of({"0", "0.5", "1", "-1.5"});
        return compared("f", constant, relation());
      }
      case 4:
      case 5:
        return string_test();
      case 6:
        return random_.chance(50) ? field("ok") : compared("ok", "false", equality());
      default:
        if (options_.neighbours && random_.chance(30))
          return one_of({"has parent.n", "has previous.s", "has previous.return.n"});
        return "has " + field(one_of({"n", "s", "ok"}));
    }
  }

  // A formula about one node that has no selection.
  std::string atom() {
    if (options_.values && random_.chance(35)) {
      return options_.parameters && random_.chance(10) ? one_of({"above(0)", "above(two - 3)"}) : value_test();
    }
    if (random_.chance(15))
      return may_return_ ? one_of({"is call", "is event", "has return", "has return"})
                         : one_of({"is call", "is event"});
    if (random_.chance(15)) {
      const std::string constant = label();
      return compared("name", constant, equality());
    }
    if (random_.chance(3)) return one_of({"true", "false"});
    return options_.parameters && random_.chance(5) ? join({"named(", label(), ")"}) : label();
  }

  // `width` bounds the connectives above the next selections.
  std::string at_node(int depth, int width = 2) {
    if (width > 0 && random_.chance(35)) {
      const std::string joint = connective();
      // Beside an `or`, a bare string can be an error.
      const auto side = [&](const std::string& text) {
        return joint == " or " && text[0] == '"' ? "name == " + text : text;
      };
      return join({"(", side(at_node(depth, width - 1)), joint, side(at_node(depth - 1, width - 1)), ")"});
    }
    if (width > 0 && random_.chance(12)) return join({"(not ", at_node(depth, width - 1), ")"});
    if (has_recursion_ && random_.chance(7)) return one_of({"r0", "r1"});
    if (has_automaton_ && random_.chance(2)) return "machine";
    if (depth <= 0 || random_.chance(15)) return atom();
    if (options_.parameters && random_.chance(8))
      return join({one_of({"under(", "few(1, "}), at_node(depth - 1, 1), ")"});
    if (random_.chance(6)) return quantified(one_of({"node", "roots"}), depth);
    return quantified(one_of({"child", "children", "descendant", "descendants", "parent", "ancestor", "ancestors",
                              "later sibling", "later siblings", "earlier sibling", "earlier siblings", "later node",
                              "later nodes", "earlier node", "earlier nodes"}),
                      depth);
  }

  std::string filter(int depth) { return random_.chance(20) ? "" : join({"[", at_node(depth, 1), "]"}); }

  std::string quantified(const std::string& axis, int depth) {
    if (options_.patterns && random_.chance(18)) {
      return join({"(", axis, random_.chance(70) ? "" : filter(0), " match (",
                   random_.chance(4) ? "" : pattern(depth - 1, 2), "))"});
    }
    if (random_.chance(25)) return join({"every ", axis, filter(0), " { ", at_node(depth - 1), " }"});
    if (random_.chance(25))
      return join({one_of({"at least ", "at most ", "exactly "}), one_of({"0", "1", "1", "two", "3"}), " ", axis,
                   filter(depth - 1)});
    return join({one_of({"some ", "some ", "no "}), axis, filter(depth - 1)});
  }

  std::string pattern(int depth, int width) {
    if (width > 0 && random_.chance(65)) {
      return join({repeated(depth, width - 1), one_of({", ", ", ", " | "}), repeated(0, width - 1)});
    }
    return repeated(depth, 0);
  }

  std::string repeated(int depth, int width) {
    return join({pattern_atom(depth, width), one_of({"", "", "", "*", "*", "*", "+", "?", "{2}", "{1,}", "{0,two}"})});
  }

  std::string pattern_atom(int depth, int width) {
    if (width > 0 && random_.chance(40)) return join({"(", pattern(depth, width), ")"});
    if (random_.chance(30)) return "_";
    if (options_.parameters && random_.chance(8)) return "named(\"b\")";
    return random_.chance(60) ? label() : join({"[", at_node(depth, 1), "]"});
  }

  std::string closed(int depth) {
    if (random_.chance(12))
      return join({"(", closed(depth), connective(), random_.chance(50) ? "not " : "", closed(1), ")"});
    if (has_automaton_ && random_.chance(12)) return one_of({"machine", "(not machine)"});
    if (random_.chance(35)) return join({"every node", filter(0), " { ", at_node(depth - 1), " }"});
    if (random_.chance(25)) return join({"no node[", atom(), " and ", at_node(depth - 1), "]"});
    return quantified(one_of({"node", "nodes", "root", "roots"}), depth);
  }

  std::string recursive_step() {
    const std::string name = one_of({"r0", "r1"});
    const std::string axis = one_of({"child", "child", "descendant"});
    if (options_.patterns && random_.chance(25)) return join({"(", axis, " match ((", name, " | ", label(), ")*))"});
    if (options_.parameters && random_.chance(10)) return join({"few(0, ", name, ")"});
    if (random_.chance(30)) return join({"every ", axis, " { ", name, " }"});
    return join({one_of({"some ", "some ", "no ", "exactly 1 "}), axis, "[", name, "]"});
  }

  std::string recursive_definitions() {
    std::string text = join({"let r0 = ", atom(), connective(), recursive_step(), "\nlet r1 = ", atom(), connective(),
                             recursive_step(), "\n"});
    has_recursion_ = true;
    return text;
  }

  std::string transition(size_t from, size_t states, const std::string& move, const std::string& stack) {
    may_return_ = move == "return";
    const std::string guard = random_.chance(40) ? join({"[", random_.chance(30) ? "not " : "", atom(), "]"}) : "";
    may_return_ = true;
    return fmt::format("  q{} -> q{} on {}{}{}\n", from, random_.below(states), move, guard, stack);
  }

  std::string automaton() {
    const size_t states = 2 + random_.below(2);
    std::string text = join({"automaton machine {\n  initial q0", one_of({"", "", ", q1"}), "\n  final ",
                             one_of({"q0", "q1", "q1", "q0, q2"}), "\n"});
    for (size_t from = 0; from < states; ++from) {
      // Mostly one transition of each kind, so that runs neither all die nor all fork.
      for (const unsigned percent : {90, 25}) {
        if (random_.chance(percent)) text += transition(from, states, "event", "");
        if (random_.chance(percent)) text += transition(from, states, "call", one_of({" push x", " push y"}));
        for (const char* stack : {" pop x", " pop y", " pop empty"}) {
          if (random_.chance(percent)) text += transition(from, states, "return", stack);
        }
      }
    }
    has_automaton_ = true;
    return text + "}\n";
  }

  std::string assumption() {
    return join(
        {"assume ",
         one_of({"every node { is call iff has return }", "every node { is call iff has return }", "at most 1 root",
                 "no node[has return and not is call]", "every node[\"a\"] { no child[\"a\"] }",
                 "every node[\"c\"] { some ancestor or some later sibling }", "some node[\"b\"]",
                 "every node[\"b\" and is call] { has return and at most 2 children }"}),
         "\n"});
  }

  Random& random_;
  const SourceOptions& options_;
  bool may_return_ = true;  // false in the guard of a call or an event
  bool has_recursion_ = false;
  bool has_automaton_ = false;
};

}  // namespace

std::string random_source(Random& random, const SourceOptions& options) { return SourceWriter(random, options).file(); }

}  // namespace nwp::testing
