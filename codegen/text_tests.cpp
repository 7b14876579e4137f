#include "codegen/text_tests.h"

#include <bit>
#include <cstring>
#include <numeric>

namespace nwp::codegen {

using namespace ir;

namespace {

// `fits` says whether the subject's size is right.
Operand begins_with(const FieldOperands& subject, Operand fits, std::string_view text, bool is_whole, FunctionText& f,
                    Globals& globals) {
  for (size_t at = 0; at < std::min<size_t>(text.size(), runtime::Kept::kInlineBytes); at += 8) {
    const size_t bytes = std::min<size_t>(8, text.size() - at);
    int64_t word = 0;
    int64_t mask = 0;
    std::memcpy(&word, text.data() + at, bytes);
    std::memset(&mask, 0xff, is_whole ? 8 : bytes);
    const Operand masked = f.value("and i64 {}, {}", at == 0 ? subject.word : subject.high, mask);
    fits = f.value("and i1 {}, {}", fits, f.value("icmp eq i64 {}, {}", masked, word));
  }
  if (text.size() <= runtime::Kept::kInlineBytes) return fits;
  return f.value("call i1 @nwp.same(i1 {}, ptr {}, ptr {}, i64 {})", fits, subject.text, globals.bytes(text),
                 text.size());
}

Operand accepted(const FieldOperands& subject, const TextAutomaton& automaton, FunctionText& f, Globals& globals) {
  const WordAutomaton& classes = automaton.classes;
  const auto is_settled = [&](uint32_t state) {
    for (uint32_t letter = 0; letter < classes.letters; ++letter) {
      if (classes.next(state, letter) != state) return false;
    }
    return true;
  };
  Words order(classes.states());
  std::iota(order.begin(), order.end(), 0);
  const size_t settled = std::ranges::stable_partition(order, is_settled).begin() - order.begin();
  // A row has a state's successors, and then whether it accepts.
  const uint32_t row_size = classes.letters + 1;
  Words rows(classes.states());
  for (uint32_t at = 0; at < order.size(); ++at) rows[order[at]] = at * row_size;
  Words table;
  for (const uint32_t state : order) {
    for (uint32_t letter = 0; letter < classes.letters; ++letter) table.push_back(rows[classes.next(state, letter)]);
    table.push_back(classes.accepting[state] ? 1 : 0);
  }
  const Operand data = globals.numbers(table, 4);
  const Operand class_of = globals.numbers(Words(automaton.class_of.begin(), automaton.class_of.end()), 1);
  const Operand row = f.value("call i32 @nwp.run_automaton(ptr {}, i64 {}, ptr {}, ptr {}, i32 {}, i32 {})",
                              subject.text, subject.size, class_of, data, rows[0], settled * row_size);
  const Operand reached = f.value("getelementptr i32, ptr {}, i32 {}", data, row);
  return f.value("icmp ne i32 {}, 0", f.load("i32", reached, 4 * classes.letters));
}

// And their sizes.
Operand equal_heads(const FieldOperands& left, const FieldOperands& right, FunctionText& function) {
  Operand different = function.value("xor i64 {}, {}", left.size, right.size);
  for (const auto half : {&FieldOperands::word, &FieldOperands::high}) {
    different = function.value("or i64 {}, {}", different, function.value("xor i64 {}, {}", left.*half, right.*half));
  }
  return function.value("icmp eq i64 {}, 0", function.opaque(different));
}

}  // namespace

Operand number_in_table(const FieldOperands& subject, const ConstantSets::Table& table, FunctionText& function) {
  FunctionText& f = function;
  const Operand turned = f.value("call i64 @llvm.fshl.i64(i64 {0}, i64 {0}, i64 29)", subject.high);
  const Operand sum = f.value("add i64 {}, {}", f.value("add i64 {}, {}", subject.word, turned), subject.size);
  const Operand place =
      f.value("lshr i64 {}, {}", f.value("mul i64 {}, {}", sum, static_cast<int64_t>(table.multiplier)),
              std::countl_zero(table.mask));
  const Operand entry = f.value("getelementptr [{} x i8], ptr {}, i64 {}", sizeof(PerfectEntry), table.entries, place);
  const FieldOperands constant = {.word = f.load("i64", entry, offsetof(PerfectEntry, word)),
                                  .high = f.load("i64", entry, offsetof(PerfectEntry, high)),
                                  .size = f.load("i64", entry, offsetof(PerfectEntry, size)),
                                  .text = f.load("ptr", entry, offsetof(PerfectEntry, text))};
  const Operand number = f.load("i64", entry, offsetof(PerfectEntry, number));
  const Operand is_equal = table.has_long_text ? equal_texts(subject, constant, f) : equal_heads(subject, constant, f);
  return f.value("and i64 {}, {}", number, f.opaque(f.value("sext i1 {} to i64", is_equal)));
}

Operand equal_texts(const FieldOperands& left, const FieldOperands& right, FunctionText& function) {
  const Operand heads_match = equal_heads(left, right, function);
  return function.value("call i1 @nwp.same(i1 {}, ptr {}, ptr {}, i64 {})", heads_match, left.text, right.text,
                        left.size);
}

Operand equals_constant(const FieldOperands& subject, std::string_view text, FunctionText& function, Globals& globals) {
  return begins_with(subject, function.value("icmp eq i64 {}, {}", subject.size, text.size()), text, true, function,
                     globals);
}

Operand passes_test(const FieldOperands& subject, const Atom& atom, FunctionText& function, ModuleParts& module) {
  if (atom.test == TextTest::Matches) return accepted(subject, module.guards.automaton(atom), function, module.globals);
  if (atom.text.empty()) return "true";
  if (atom.test == TextTest::StartsWith) {
    const Operand fits = function.value("icmp uge i64 {}, {}", subject.size, atom.text.size());
    return begins_with(subject, fits, atom.text, false, function, module.globals);
  }
  const std::string arguments = fmt::format("ptr {}, i64 {}, ptr {}, i64 {}", subject.text, subject.size,
                                            module.globals.bytes(atom.text), atom.text.size());
  if (atom.test == TextTest::EndsWith) return function.value("call i1 @nwp.ends_with({})", arguments);
  return function.value("icmp ne ptr {}, null", function.value("call ptr @memmem({})", arguments));
}

}  // namespace nwp::codegen
