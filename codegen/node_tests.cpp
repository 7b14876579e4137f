#include "codegen/node_tests.h"

#include <unordered_set>

#include "codegen/arithmetic.h"
#include "codegen/text_tests.h"
#include "ir/guards/evaluate.h"

namespace nwp::codegen {

using namespace ir;

namespace {

// A choice is one decision diagram, with a track at each end for the result. These tracks come after all other atoms.
constexpr uint32_t kFirstResultTrack = uint32_t{1} << 31;
// A diagram of this size costs about as much without branches as one wrong guess does.
constexpr size_t kMostSelects = 48;
constexpr size_t kMostCases = 64;

}  // namespace

void NodeTests::in_both_modes(const std::function<void(NodeTests&)>& work) {
  work(*this);
  if (!module_.standalone) return;
  const Operand detail = function_.load("i8", "%core", offsetof(runtime::Core, detail));
  function_.when(function_.value("icmp ne i8 {}, 0", detail), false, [&] {
    NodeTests inside = *this;
    inside.values.always = false;
    work(inside);
  });
}

Operand NodeTests::answer(const Observations::Question& question) {
  const Observations::Bits bits = module_.observations->ask(question, values.sources().kind);
  const Operand shifted =
      function_.value("lshr i64 {}, {}", function_.load("i64", observed, 8 * bits.word), bits.shift);
  return function_.value("and i64 {}, {}", shifted, bits.mask() >> bits.shift);
}

bool NodeTests::is_saved(const std::vector<Slot>& slots) const {
  return !values.sources().call.empty() && std::ranges::count(slots, Source::Return, &Slot::source) == 0;
}

Operand NodeTests::constant_number(Slot slot) {
  if (const auto found = constant_numbers_.find(slot); found != constant_numbers_.end()) return found->second;
  if (!observed.empty()) return constant_numbers_[slot] = answer(slot);
  if (is_saved({slot})) {
    const Frame::Cell cell = module_.frame.need_constant(slot, values.always);
    return constant_numbers_[slot] = function_.load_number(cell.width, values.sources().call, cell.offset);
  }
  const ConstantSets::Table& table = sets_.table(slot);
  const FieldOperands& field = values[slot];
  if (table.is_perfect()) return constant_numbers_[slot] = number_in_table(field, table, function_);
  const Operand number = module_.guards.type(slot) == Type::String
                             ? function_.value("call i32 @nwp_find_text_v2(ptr {}, i64 {}, ptr {}, i64 {})",
                                               table.entries, table.mask, field.text, field.size)
                             : function_.value("call i32 @nwp_find_word_v2(ptr {}, i64 {}, i64 {})", table.entries,
                                               table.mask, field.word);
  return constant_numbers_[slot] = function_.value("zext i32 {} to i64", number);
}

Operand NodeTests::atom(AtomId id) {
  if (const auto found = atoms_.find(id); found != atoms_.end()) return found->second;
  if (const auto member = sets_.member(id)) {
    return atoms_[id] = function_.value("icmp eq i64 {}, {}", constant_number(member->slot), member->number);
  }
  if (!observed.empty()) return atoms_[id] = function_.value("icmp ne i64 {}, 0", answer(id));
  if (!is_saved(module_.guards.slots(id))) return atoms_[id] = test(module_.guards[id]);
  const Frame::Cell cell = module_.frame.need_atom(id, values.always);
  return atoms_[id] = function_.value("icmp ne i8 {}, 0", function_.load("i8", values.sources().call, cell.offset));
}

Operand NodeTests::test(const Atom& atom) {
  const Terms& terms = module_.guards.terms();
  if (atom.kind == Atom::Kind::Has) return values[atom.slot].present;
  if (atom.kind == Atom::Kind::Flag) return function_.value("icmp ne i64 {}, 0", values[atom.slot].word);
  if (atom.kind == Atom::Kind::Passes) return passes_test(values[atom.slot], atom, function_, module_);
  if (!atom.needs_theory()) throw std::logic_error("a guard still asks for a track or a node's kind");
  const Term& left = terms[atom.left];
  const Term& right = terms[atom.right];
  if (left.type != Type::String) return Arithmetic(terms, values, function_).compare(atom);
  const FieldOperands& subject = values[left.slot];
  if (right.op == Term::Op::Text) return equals_constant(subject, right.text, function_, module_.globals);
  return equal_texts(subject, values[right.slot], function_);
}

bool NodeTests::is_leaf(Guard diagram) const {
  const Atom& atom = module_.guards[module_.guards.diagrams()[diagram].atom];
  return atom.kind == Atom::Kind::Track && atom.index >= kFirstResultTrack;
}

// Leaves out the tests that tell nothing: a side with no result is one that no values reach.
Guard NodeTests::simplified(Guard diagram) {
  if (diagram == kNever || is_leaf(diagram)) return diagram;
  if (const auto found = module_.simplified.find(diagram); found != module_.simplified.end()) return found->second;
  const Diagrams::Node node = module_.guards.diagrams()[diagram];
  const Guard low = simplified(node.low);
  const Guard high = simplified(node.high);
  if (low == kNever || high == kNever) return module_.simplified[diagram] = low == kNever ? high : low;
  const Atom& atom = module_.guards[node.atom];
  const bool idle = low == high || (atom.kind == Atom::Kind::Has && if_zero(high, atom.slot) == low);
  return module_.simplified[diagram] = idle ? high : diagram;
}

// An absent field is loaded as zero, so the tests of its value often go the right way with no test of its presence.
Guard NodeTests::if_zero(Guard diagram, Slot slot) {
  const Guards& guards = module_.guards;
  for (;;) {
    const Diagrams::Node node = guards.diagrams()[diagram];
    if (guards.slots(node.atom) != std::vector{slot}) return diagram;
    diagram = simplified(evaluate(guards, guards[node.atom], {}) ? node.high : node.low);
  }
}

// The diagram itself comes first.
std::vector<Guard> NodeTests::parts_of(Guard diagram) {
  std::vector<Guard> parts{diagram};
  std::unordered_set<Guard> seen{diagram};
  for (size_t at = 0; at < parts.size(); ++at) {
    if (is_leaf(parts[at])) continue;
    const Diagrams::Node node = module_.guards.diagrams()[parts[at]];
    for (const Guard side : {simplified(node.low), simplified(node.high)}) {
      if (seen.insert(side).second) parts.push_back(side);
    }
  }
  return parts;
}

Operand NodeTests::choose(const std::vector<Guard>& cases, const Words& results) {
  Guards& guards = module_.guards;
  std::vector<Guard> marked;
  for (size_t at = 0; at < cases.size(); ++at) {
    const Guard test = guards.at(values.sources().kind, cases[at]);
    if (test != kNever) marked.push_back(guards.both(test, guards.track(kFirstResultTrack + results[at])));
  }
  const Guard diagram = simplified(guards.any_of(marked));
  if (const auto found = chosen_.find(diagram); found != chosen_.end()) return found->second;
  const std::vector<Guard> parts = parts_of(diagram);
  return chosen_[diagram] = parts.size() <= kMostSelects ? by_selects(diagram) : by_branches(parts);
}

Operand NodeTests::by_selects(Guard diagram) {
  if (const auto found = chosen_.find(diagram); found != chosen_.end()) return found->second;
  const Diagrams::Node node = module_.guards.diagrams()[diagram];
  if (is_leaf(diagram)) return std::to_string(module_.guards[node.atom].index - kFirstResultTrack);
  const Operand low = by_selects(simplified(node.low));
  const Operand high = by_selects(simplified(node.high));
  return chosen_[diagram] =
             function_.value("select i1 {}, i64 {}, i64 {}, !unpredictable !0", atom(node.atom), high, low);
}

// LLVM is slow on a long switch, so there a table first says which of the few targets it is.
void NodeTests::write_switch(Slot slot, std::vector<Case> cases, const std::string& otherwise) {
  Operand subject = constant_number(slot);
  if (cases.size() > kMostCases) {
    Words table(sets_.table(slot).mask / 2 + 2);
    std::map<std::string, uint32_t> targets;
    for (const auto& [number, label] : cases)
      table[number] = targets.try_emplace(label, targets.size() + 1).first->second;
    cases.clear();
    for (const auto& [label, number] : targets) cases.emplace_back(number, label);
    const uint32_t width = width_for(targets.size());
    const Operand entry =
        function_.value("getelementptr i{}, ptr {}, i64 {}", 8 * width, module_.globals.numbers(table, width), subject);
    subject = function_.load_number(width, entry, 0);
  }
  std::string text;
  for (const auto& [number, label] : cases) text += fmt::format(" i64 {}, label %{}", number, label);
  function_.line("switch i64 {}, label %{} [{} ]", subject, otherwise, text);
}

Operand NodeTests::by_branches(const std::vector<Guard>& parts) {
  const Diagrams& diagrams = module_.guards.diagrams();
  for (const Guard part : parts) {
    if (is_leaf(part)) continue;
    const auto member = sets_.member(diagrams[part].atom);
    member ? constant_number(member->slot) : atom(diagrams[part].atom);
  }
  std::map<Guard, std::string> labels;
  std::vector<Guard> waiting;
  const auto label = [&](Guard part) {
    const auto [entry, added] = labels.try_emplace(simplified(part));
    if (added) entry->second = function_.new_label();
    if (added) waiting.push_back(entry->first);
    return entry->second;
  };
  const std::string end = function_.new_label();
  std::string results;
  function_.line("br label %{}", label(parts[0]));
  while (!waiting.empty()) {
    Guard part = waiting.back();
    waiting.pop_back();
    function_.begin(labels[part]);
    const Diagrams::Node node = diagrams[part];
    if (is_leaf(part)) {
      results += fmt::format("{}[ {}, %{} ]", results.empty() ? "" : ", ", by_selects(part), labels[part]);
      function_.line("br label %{}", end);
    } else if (const auto first = sets_.member(node.atom)) {
      std::vector<Case> cases;
      for (auto member = first; member && member->slot == first->slot; member = sets_.member(diagrams[part].atom)) {
        cases.emplace_back(member->number, label(diagrams[part].high));
        part = simplified(diagrams[part].low);
      }
      write_switch(first->slot, cases, label(part));
    } else {
      const std::string high = label(node.high);
      function_.line("br i1 {}, label %{}, label %{}", atom(node.atom), high, label(node.low));
    }
  }
  function_.begin(end);
  return function_.value("phi i64 {}", results);
}

}  // namespace nwp::codegen
