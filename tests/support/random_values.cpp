#include "tests/support/random_values.h"

#include <fmt/format.h>

namespace nwp::testing {
namespace {

constexpr const char* kDeclarations = R"(field k: int
field j: int
field s: string
field f: float
field m: bits

let odd = k % 2 == 1
let holding(key: int, owner: int) = earlier nodes[k == key and j == owner] match ("a", _*)
let took(inner: int, outer: int) = some earlier node["a" and k == inner] as taker { holding(outer, taker.j) }
let inside(inner: int, outer: int) = some node["a" and k == inner] as taker { holding(outer, taker.j) }
let nested = "b" or some child as child_ { nested and some later sibling[k == child_.k] }
let tidy = every child { tidy } and count(children["a"]) <= 1

automaton turns {
  initial even
  final even
  even -> even on event[not "a"]
  even -> uneven on event["a"]
  uneven -> even on event
  even -> even on call[not k * j > 3] push outer
  uneven -> even on call push inner
  even -> even on return pop outer
  even -> uneven on return[not return.k == k] pop inner
  even -> even on return pop empty
}
)";

class ValueSourceWriter {
 public:
  explicit ValueSourceWriter(Random& random) : random_(random) {}

  std::string file(int properties, int depth, int usual_percent) {
    std::string text = cat({kDeclarations, random_.chance(40) ? "\nassume time_ordered\n" : ""});
    for (int index = 0; index < properties; ++index) {
      std::string formula = random_.chance(usual_percent) ? usual() : closed(depth);
      if (random_.chance(usual_percent / 6)) formula = cat({"(", formula, ")", connective(), usual()});
      text += fmt::format("property p{} = {}\n", index, formula);
    }
    return text;
  }

 private:
  // The elements of a braced list are evaluated in order, unlike arguments.
  static std::string cat(std::initializer_list<std::string> pieces) { return fmt::format("{}", fmt::join(pieces, "")); }
  std::string one_of(std::initializer_list<const char*> choices) { return random_.pick(choices); }
  std::string one_of(const std::vector<std::string>& names) { return names[random_.below(names.size())]; }
  std::string label() { return one_of({"name == \"a\"", "name == \"a\"", "name == \"b\"", "name != \"c\"", "true"}); }
  std::string relation() { return one_of({" == ", " == ", " != ", " < ", " <= ", " > ", " >= "}); }
  std::string connective() { return one_of({" and ", " and ", " and ", " or ", " implies ", " iff "}); }
  std::string quantifier() {
    return one_of({"some ", "some ", "no ", "every ", "at least 2 ", "at most 1 ", "exactly 1 "});
  }

  std::string axis() {
    return one_of({"child", "child", "descendant", "descendant", "parent", "ancestor", "later sibling", "later node",
                   "later node", "earlier sibling", "earlier node", "earlier node", "node", "root"});
  }

  std::string own() {
    return one_of({"k", "k", "k", "k", "k", "j", "j", "return.k", "parent.k", "previous.k", "k + 1"});
  }

  // An int that does not depend on the current node.
  std::string outer() {
    if (!values_.empty() && (nodes_.empty() || random_.chance(60))) return one_of(values_);
    if (nodes_.empty()) return one_of({"0", "1", "2"});
    return cat({one_of(nodes_), one_of({".k", ".k", ".k", ".k", ".j", ".return.k", ".k - 1"})});
  }

  std::string total(const std::string& direction, int depth) {
    const std::string selection = cat({direction, filter(depth - 1)});
    if (random_.chance(25)) return cat({"count(", selection, ")"});
    if (random_.chance(10)) return cat({"round(", one_of({"sum(", "avg(", "min("}), selection, ", f))"});
    if (random_.chance(5)) return cat({"distinct(", selection, one_of({", s)", ", f)", ", m)"})});
    return cat({one_of({"sum(", "sum(", "min(", "max(", "avg(", "first(", "last(", "distinct("}), selection, ", ",
                random_.chance(80) ? own() : number(depth - 1), ")"});
  }

  std::string number(int depth) {
    if (depth > 0 && random_.chance(60)) return total(axis(), depth);
    if (random_.chance(70)) return random_.chance(60) ? own() : outer();
    if (random_.chance(50))
      return cat({"(", own(), one_of({" * ", " / ", " % ", " - "}), one_of({"j", "(j - k)", "(k * k * j)"}), ")"});
    return one_of({"abs(k - j)", "length(s)", "int(s)", "round(f * 1.5)", "round(float(k * j) / f)",
                   "either(return.k, j)", "round(float(s) - f)", "length(capture(s, r\"(a+)?b*.?\"))",
                   "length(replace(s, \"a|1\", s))", "duration"});
  }

  std::string key() {
    if (random_.chance(8)) {
      const std::string wanted = outer();
      return cat({"((", label(), " and k == ", wanted, ") or j == ", wanted, ")"});
    }
    return cat({own(), " == ", outer()});
  }

  std::string time_bound() {
    const std::string time = cat({one_of(nodes_), one_of({".time", ".time", ".time", ".return.time"})});
    const std::string span = one_of({"0", "1", "2"});
    switch (random_.below(6)) {
      case 0:
        return cat({"time - ", time, " < ", span});
      case 1:
        return cat({"return.time <= ", time, " + ", span});
      case 2:
      case 3:
        return cat({"time <= ", time, " + ", span});
      default:
        return cat({"time", one_of({" >= ", " > "}), time, " - ", span});
    }
  }

  std::string atom() {
    if (random_.chance(30)) return label();
    if (!nodes_.empty() && random_.chance(15)) {
      return cat({one_of({"(s contains ", "(s starts with ", "(s == ", "(s != "}), one_of(nodes_), ".s)"});
    }
    if (!nodes_.empty() && random_.chance(5)) return cat({"(odd iff ", one_of(nodes_), ".odd)"});
    if (random_.chance(20)) {
      return one_of({"is call", "has return", "has k", "has int(s)", "nested", "tidy", "turns", "(s matches \"a.*\")",
                     "(sum(children, m) > 3)", "time_ordered"});
    }
    return random_.chance(50) ? cat({"(", key(), ")"}) : cat({"(", number(0), relation(), outer(), ")"});
  }

  std::string filter(int depth) {
    std::string text = label();
    if (random_.chance(70)) text += cat({" and ", key()});
    if (random_.chance(12)) text += cat({" and ", key()});
    if (!nodes_.empty() && random_.chance(20)) text += cat({" and ", time_bound()});
    if (random_.chance(25)) text += cat({" and ", at_node(depth)});
    return cat({"[", text, "]"});
  }

  std::string pattern(int depth) {
    const auto letter = [&] {
      return random_.chance(70) ? one_of({"\"a\"", "\"b\"", "_"}) : cat({"[", at_node(depth), "]"});
    };
    const auto repeated = [&] { return cat({letter(), one_of({"", "", "*", "+", "?", "{2}", "{0,2}"})}); };
    if (random_.chance(35)) return cat({letter(), ", _*"});
    return cat(
        {"(", repeated(), one_of({", ", ", ", " | "}), repeated(), ")", one_of({"", "*", "*", "{1,2}", ", _*"})});
  }

  template <class Body>
  std::string binding(std::vector<std::string>& names, const Body& body) {
    names.push_back(fmt::format("{}{}", &names == &nodes_ ? 'x' : 'v', names.size()));
    std::string text = body(std::string(names.back()));
    names.pop_back();
    return text;
  }

  std::string quantified(const std::string& how_many, const std::string& direction, int depth) {
    std::string head = cat({how_many, direction, filter(depth - 1)});
    if (how_many != "every " && (depth <= 1 || random_.chance(20))) return head;
    return binding(nodes_,
                   [&](const std::string& name) { return cat({head, " as ", name, " { ", at_node(depth - 1), " }"}); });
  }

  std::string over_values(int depth, bool has_node) {
    const std::string head = cat({quantifier(), "value "});
    return binding(values_, [&](const std::string& name) {
      std::string body = has_node ? at_node(depth - 1) : closed(depth - 1);
      if (has_node && random_.chance(40)) {
        const std::string witness = random_.chance(50)   ? cat({"holding(", name, ", ", outer(), ")"})
                                    : random_.chance(70) ? cat({one_of({"k", "k", "return.k"}), " == ", name})
                                                         : cat({"(k == ", name, " or parent.k == ", name, ")"});
        body = cat({witness, head.starts_with("every") ? " implies " : " and ", body});
      } else if (has_node && random_.chance(40)) {
        const std::string nodes =
            cat({one_of({"children", "descendants", "later siblings", "later nodes"}), "[k == ", name, " and "});
        body =
            random_.chance(50)
                ? cat({one_of({"at least 2 ", "at most 1 "}), nodes, atom(), "]", random_.chance(30) ? " and odd" : ""})
                : cat({"count(", nodes, "\"a\"])", relation(), "count(", nodes, atom(), "])"});
      }
      return cat({head, name, " of k { ", body, " }"});
    });
  }

  std::string at_node(int depth) {
    if (depth <= 0 || random_.chance(8)) return atom();
    if (random_.chance(20)) return cat({"(", at_node(depth - 1), connective(), at_node(depth), ")"});
    if (random_.chance(6)) return cat({"(not ", at_node(depth), ")"});
    if (random_.chance(8)) return cat({one_of({"holding(", "took(", "inside("}), outer(), ", ", outer(), ")"});
    if (random_.chance(15)) return over_values(depth + 1, true);
    if (random_.chance(25)) return cat({"(", number(depth), relation(), number(0), ")"});
    if (random_.chance(20)) return cat({"(", axis(), filter(depth - 1), " match (", pattern(depth - 1), "))"});
    const std::string how_many = quantifier();
    return quantified(how_many, axis(), depth);
  }

  std::string closed(int depth) {
    if (depth > 1 && random_.chance(8)) return cat({"(", closed(depth - 1), connective(), closed(depth), ")"});
    if (depth > 1 && random_.chance(25)) return over_values(depth, false);
    if (!values_.empty() && random_.chance(10)) return cat({"inside(", outer(), ", ", outer(), ")"});
    if (random_.chance(8)) return cat({"(", total(one_of({"nodes", "roots"}), depth), relation(), outer(), ")"});
    if (random_.chance(8)) return cat({"(nodes", filter(depth - 1), " match (", pattern(depth - 1), "))"});
    if (!values_.empty() || random_.chance(15)) {
      const std::string how_many = quantifier();
      return quantified(how_many, one_of({"node", "node", "root"}), depth);
    }
    if (random_.chance(10)) {
      return cat({"no node[", label(), " and ", total(one_of({"children", "descendants"}), depth), relation(),
                  number(depth - 1), "]"});
    }
    const std::string head = cat({one_of({"every node[", "no node["}), label(), "] as "});
    return binding(nodes_, [&](const std::string& name) { return cat({head, name, " { ", at_node(depth - 1), " }"}); });
  }

  // The rest are the shapes that have fast paths, and some that just miss them.
  std::string local_test() {
    if (random_.chance(70)) return label();
    return cat({label(), " and ",
                one_of({"is call", "has k", "has return", "j > 0", "k * j < 2", "parent.k == k", "previous.j != 1",
                        "length(s) > 1", "return.j == 1"})});
  }

  std::string keys_of_x() {
    if (random_.chance(10)) return "";
    if (random_.chance(15)) return one_of({" and s == x.s", " and f == x.f", " and m == x.m"});
    return cat({" and ", own(), " == x.", one_of({"k", "k", "k", "j", "return.k"}),
                one_of({"", "", "", " and j == x.j", " and s == x.s"})});
  }

  std::string deadline_of_x() {
    if (random_.chance(35)) return "";
    const std::string span = one_of({"0", "1", "2", "4", "9223372036854775807"});
    if (random_.chance(75)) return cat({one_of({" and time <= x.time + ", " and time < x.time + "}), span});
    return cat({one_of({" and time - x.time <= ", " and time + k - k <= x.time + ", " and time <= x.time + x.j + ",
                        " and time <= x.return.time + ", " and time <= 3 and time <= x.time + ", " and time <= "}),
                span});
  }

  std::string local_pattern() {
    return one_of({"\"a\", _*", "(\"a\", \"b\")*", "(\"a\", \"c\"*, \"b\")+", "_*", "_*, [j == 1]", "\"a\"?, _*",
                   "[has return]{0,2}", "[not \"b\"]*"});
  }

  // A count or a pattern.
  std::string about(const std::string& selection) {
    if (random_.chance(45)) return cat({"(", selection, " match (", local_pattern(), "))"});
    return cat({one_of({"some ", "no ", "at least 2 ", "at most 1 ", "exactly 1 ", "exactly 3 "}), selection});
  }

  std::string compared_total(const std::string& selection) {
    return cat({one_of({"sum(", "sum(", "min(", "max(", "avg(", "last(", "distinct("}), selection, ", ",
                one_of({"k", "k", "duration", "1", "k * j", "return.k - 1"}), ")", relation(),
                one_of({"0", "2", "k", "duration / 2", "j - return.k", "k / (j - 1)"})});
  }

  std::string usual() {
    const std::string how_many = random_.chance(70) ? one_of({"every ", "no "}) : quantifier();
    const std::string each_node = cat({how_many, "node[", local_test(), "] as x { "});
    const std::string earlier = one_of({"earlier nodes[", "earlier nodes[", "earlier siblings["});
    switch (random_.below(11)) {
      case 0:
      case 1:
      case 2:
        return cat({each_node, one_of({"some", "some", "no"}), " later node[", local_test(), keys_of_x(),
                    deadline_of_x(), "] }"});
      case 3:
        return cat({each_node, about(cat({earlier, local_test(), keys_of_x(), "]"})),
                    one_of({"", "", " or j == 1", " and has return"}), " }"});
      case 4:
        return cat({each_node, compared_total(cat({earlier, local_test(), keys_of_x(), "]"})), " }"});
      case 5:
        return cat({each_node, compared_total(cat({one_of({"children[", "descendants["}), local_test(), "]"})), " }"});
      case 6:
        return cat({quantifier(), "value a of k { ", quantifier(), "value b of ", one_of({"k", "k", "j"}), " { ",
                    one_of({"", "a != b and ", "a == b and ", "a < b and ", "a != 1 and ", "b == 1 or "}),
                    one_of({"inside(a, b)", "inside(b, a)", "inside(a, b) and inside(b, a)",
                            "at least 2 nodes[k == a and j == b]", "some node[k == b and return.k == a]",
                            "some node[j == a and k == b] and no node[\"a\" and k == b]"}),
                    " } }"});
      case 7:
        return cat({each_node, quantifier(), "value a of k { ", one_of({"", "a != x.k and ", "a == x.j and "}),
                    one_of({"inside(x.k, a)", "some node[k == a and j == x.j]", "some node[k == a and j == x.return.j]",
                            "(nodes[k == a] match (\"a\", _*)) and some child[j == a]",
                            "some value b of k { inside(x.k, a) and inside(a, b) and inside(b, x.k) }"}),
                    " } }"});
      case 8:
        return cat({each_node,
                    about(cat({earlier, local_test(), " and k == x.return.k",
                               one_of({"", " and j == x.j", " and j == x.return.j", " and j < x.return.j",
                                       " and j > x.j", " and j == either(x.j, x.return.j)"}),
                               "]"})),
                    " }"});
      default: {
        const std::string field = one_of({"k", "k", "s"});
        return cat({how_many, "value v of ", field, " { ",
                    about(cat({"nodes[", local_test(), " and ", field, " == v]"})), " }"});
      }
    }
  }

  Random& random_;
  std::vector<std::string> nodes_;  // the names in scope
  std::vector<std::string> values_;
};

}  // namespace

std::string random_value_source(Random& random, int properties, int depth, int usual_percent) {
  return ValueSourceWriter(random).file(properties, depth, usual_percent);
}

ir::Trace random_keyed_trace(const ir::Specification& specification, Random& random, size_t most_events,
                             ir::Trace start) {
  int64_t now = 0;
  for (const ir::Event& event : start) {
    if (event.fields.contains(ir::kTimeField)) now = std::get<int64_t>(event.fields.at(ir::kTimeField));
  }
  const bool is_ordered = !specification.assumptions.empty() || random.chance(50);
  for (ir::Event& event : random_trace(specification, random, {.most_events = most_events, .absent_percent = 12})) {
    for (auto& [field, value] : event.fields) {
      if (field == ir::kTimeField) {
        if (is_ordered) value = now += static_cast<int64_t>(random.below(2));
      } else if (std::holds_alternative<int64_t>(value) && random.chance(90)) {
        value = static_cast<int64_t>(random.below(3));
      } else if (field != ir::kNameField && std::holds_alternative<std::string>(value) && random.chance(30)) {
        value = std::string(
            random.pick({"1", " -2 ", "0x2", "2.5e-1", "9223372036854775808", "1e999", "1e-999", "+.5", "0x"}));
      }
    }
    start.push_back(std::move(event));
  }
  return start;
}

}  // namespace nwp::testing
