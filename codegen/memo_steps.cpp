#include "codegen/memo_steps.h"

#include "codegen/machine_steps.h"
#include "runtime/engine/memo_code.h"

namespace nwp::codegen {

using namespace ir;
using runtime::Core, runtime::EventKind, runtime::MemoEntry, runtime::MemoStep, runtime::MemoTable;

namespace {

// Without branches every event gets the tests of all kinds. With more than these, a wrong guess of the kind costs less.
constexpr size_t kMostTestsWithoutBranches = 32;

using Answer = Observations::Answer;
using BitWords = std::vector<Operand>;

MemoStep step_of(NodeKind kind) {
  if (has_return(kind)) return is_call(kind) ? MemoStep::Return : MemoStep::Stray;
  return is_call(kind) ? MemoStep::Call : MemoStep::Event;
}

uint64_t entry_bytes(const ModuleParts& module) {
  return (sizeof(MemoEntry) + 8 * module.observations->words() + module.frame.state_bytes() + 15) / 16 * 16;
}

// The answers that the step of the tests' kind of node is looked up by.
BitWords observe(NodeTests& tests) {
  const ModuleParts& module = tests.values.module();
  FunctionText& f = tests.values.function();
  const NodeKind kind = tests.values.sources().kind;
  BitWords words(module.observations->words(), "0");
  std::vector<uint64_t> saved(words.size());
  for (const auto& [question, answer] : module.observations->answers()) {
    if (has_return(kind) ? !answer.is_asked_by(kind) : !answer.is_needed_at_start()) continue;
    if (kind == NodeKind::MatchedCall && !answer.reads_return) {
      saved[answer.bits.word] |= answer.bits.mask();
      continue;
    }
    const Operand number = std::holds_alternative<Slot>(question)
                               ? tests.constant_number(std::get<Slot>(question))
                               : f.value("zext i1 {} to i64", tests.atom(std::get<AtomId>(question)));
    Operand& word = words[answer.bits.word];
    word = f.value("or i64 {}, {}", word, f.value("shl i64 {}, {}", number, answer.bits.shift));
  }
  for (size_t at = 0; at < words.size() && kind == NodeKind::MatchedCall; ++at) {
    const Operand of_call = f.load("i64", tests.values.sources().call, module.frame.bits() + 8 * at);
    words[at] =
        f.value("or i64 {}, {}", words[at], f.value("and i64 {}, {}", of_call, static_cast<int64_t>(saved[at])));
  }
  return words;
}

void store_words(FunctionText& f, const BitWords& words, const Operand& base, int64_t offset) {
  for (size_t at = 0; at < words.size(); ++at) f.store("i64", words[at], base, offset + 8 * at);
}

// The first entry in the bucket of a step.
class Lookup {
 public:
  Lookup(const ModuleParts& module, FunctionText& function, const Operand& top, const Operand& other,
         const BitWords& bits)
      : module_(module), f_(function) {
    // Ids are scattered already, and `top` is what the step before has to wait for, so it joins last and as it is.
    Operand hash = f_.value("mul i64 {}, {}", other, static_cast<int64_t>(0xD6E8FEB86659FD93));
    for (const Operand& word : bits) {
      const Operand wide = f_.value("zext i64 {} to i128", f_.value("xor i64 {}, {}", hash, word));
      const Operand product = f_.value("mul i128 {}, {}", wide, 0x9E3779B97F4A7C15);
      hash =
          f_.value("trunc i128 {} to i64", f_.value("xor i128 {}, {}", product, f_.value("lshr i128 {}, 64", product)));
    }
    const Operand table = f_.load("ptr", "%core", offsetof(Core, memo));
    const Operand index = f_.value("and i64 {}, {}", f_.value("xor i64 {}, {}", f_.opaque(hash), top),
                                   f_.load("i64", table, offsetof(MemoTable, mask)));
    bucket = f_.value("getelementptr i32, ptr {}, i64 {}", f_.load("ptr", table, offsetof(MemoTable, buckets)), index);
    entry_ = f_.value("getelementptr i8, ptr {}, i64 {}", f_.load("ptr", table, offsetof(MemoTable, entries)),
                      f_.load_number(4, bucket, 0));
    compare(offsetof(MemoEntry, top), top);
    compare(offsetof(MemoEntry, other), other);
    for (size_t at = 0; at < bits.size(); ++at) compare(sizeof(MemoEntry) + 8 * at, bits[at]);
  }

  // A tracker must see each node that ends at a level where others are undecided, or above it.
  void miss_if_awaited(const Operand& top) {
    const auto can_wait = [](const MachineLayout& layout) { return layout.is_query() && layout.can_wait; };
    if (std::ranges::none_of(module_.layouts, can_wait)) return;
    const Operand end = f_.value("getelementptr i8, ptr {}, i64 {}", f_.load("ptr", "%core", offsetof(Core, base)),
                                 f_.load("i64", "%core", offsetof(Core, waiting)));
    differences_ = f_.value("or i64 {}, {}", differences_,
                            f_.opaque(f_.value("zext i1 {} to i64", f_.value("icmp ult ptr {}, {}", top, end))));
  }

  Operand is_missing() { return f_.value("icmp ne i64 {}, 0", f_.opaque(differences_)); }

  // Gives the new state's id.
  Operand take(const Operand& top) {
    const Frame& frame = module_.frame;
    const int64_t state = sizeof(MemoEntry) + 8 * module_.observations->words();
    Operand id = f_.load("i64", entry_, state);
    f_.store("i64", id, top, frame.state());
    f_.line("call void @llvm.memcpy.inline.p0.p0.i64(ptr {}, ptr {}, i64 {}, i1 false)",
            f_.address(top, frame.state() + 8), f_.address(entry_, state + 8), std::max(frame.state_bytes(), 8U) - 8);
    f_.update(entry_, offsetof(MemoEntry, hits), "add", "1");
    return id;
  }

  Operand bucket;

 private:
  void compare(int64_t offset, const Operand& wanted) {
    differences_ =
        f_.value("or i64 {}, {}", differences_, f_.value("xor i64 {}, {}", f_.load("i64", entry_, offset), wanted));
  }

  const ModuleParts& module_;
  FunctionText& f_;
  Operand entry_;
  Operand differences_ = "0";
};

bool has_take_known(const ModuleParts& module) {
  if (module.observations == nullptr || !module.plan.value_rules.empty()) return false;
  const auto has_loop = [&](const auto& entry) {
    const auto* id = std::get_if<AtomId>(&entry.first);
    if (id == nullptr) return !module.sets.table(std::get<Slot>(entry.first)).is_perfect();
    return (module.guards[*id].kind == Atom::Kind::Passes && module.guards[*id].test != TextTest::StartsWith);
  };
  const auto is_of_call = [](const auto& entry) { return entry.first.source == Source::Own; };
  const auto& answers = module.observations->answers();
  return answers.size() <= kMostTestsWithoutBranches && std::ranges::none_of(answers, has_loop) &&
         std::ranges::all_of(module.frame.values, is_of_call);
}

}  // namespace

std::string advance_functions(ModuleParts& module) {
  std::string text;
  for (const NodeKind kind : {NodeKind::PendingCall, NodeKind::MatchedCall, NodeKind::Event, NodeKind::StrayReturn}) {
    FunctionText f;
    f.line("%alert = alloca i64");
    f.line("store i64 0, ptr %alert");
    NodeTests tests(module, f, {kind, "", "%level", kind == NodeKind::MatchedCall ? "%inner" : ""});
    tests.observed = f.address("%core", offsetof(Core, observed));
    kind == NodeKind::PendingCall ? tests.in_both_modes([](NodeTests& mode) { enter_call(mode, "%inner"); })
                                  : append_node(tests);
    f.line("ret i64 {}", f.load("i64", "%alert", 0));
    text += f.definition(
        fmt::format("internal i64 @nwp.advance{}(ptr noalias %core, ptr %level, ptr %inner) nounwind{}",
                    static_cast<int>(step_of(kind)), kind == NodeKind::StrayReturn ? " noinline optnone" : ""));
  }
  return text;
}

void step_through_memo(NodeTests& tests, const Operand& top) {
  const ModuleParts& module = tests.values.module();
  FunctionText& f = tests.values.function();
  const NodeValues::Sources& node = tests.values.sources();
  const std::string step = std::to_string(static_cast<int>(step_of(node.kind)));
  const BitWords bits = observe(tests);
  if (node.kind == NodeKind::PendingCall) store_words(f, bits, top, module.frame.bits());
  const auto id_in = [&](const Operand& frame) { return f.load("i64", frame, module.frame.state()); };
  const Operand level_id = id_in(node.level);
  Lookup lookup =
      node.call.empty() ? Lookup(module, f, level_id, step, bits) : Lookup(module, f, id_in(node.call), level_id, bits);
  if (node.kind != NodeKind::PendingCall) lookup.miss_if_awaited(top);
  const std::string done = f.new_label();
  f.when(lookup.is_missing(), true, [&] {
    store_words(f, bits, "%core", offsetof(Core, observed));
    f.update("%alert", 0, "or", f.value("call i64 @nwp_step_anew_v2(ptr %core, i64 {}, ptr {})", step, lookup.bucket));
    f.line("br label %{}", done);
    f.begin(f.new_label());
  });
  lookup.take(top);
  f.line("br label %{}", done);
  f.begin(done);
}

// Calls and returns follow no pattern that a processor could learn, so this loop has no branch on an event's kind. Each
// event is tested both as a return and as the start of a node, and masks pick one result. Each also fills the frame
// above the top, which only a call goes on to use. Nothing else changes before the step is known to be in the memo.
std::string take_known_function(ModuleParts& module) {
  if (!has_take_known(module)) return "";
  static_assert(static_cast<int>(EventKind::Call) == static_cast<int>(MemoStep::Call) &&
                static_cast<int>(EventKind::Event) == static_cast<int>(MemoStep::Event));
  const Frame& frame = module.frame;
  FunctionText f;
  f.begin("start");
  f.line("%alert = alloca i64");
  f.line("store i64 0, ptr %alert");
  f.line("%first_top = load ptr, ptr {}", f.address("%core", offsetof(Core, top)));
  f.line("%first_id = load i64, ptr {}", f.address("%first_top", frame.state()));
  f.line("br label %next");
  f.begin("next");
  f.line("%taken = phi i64 [ 0, %start ], [ %more_taken, %again ]");
  f.line("%values = phi ptr [ %first_values, %start ], [ %next_values, %again ]");
  f.line("%top = phi ptr [ %first_top, %start ], [ %next_top, %again ]");
  f.line("%id = phi i64 [ %first_id, %start ], [ %next_id, %again ]");
  const auto stop_if = [&](const Operand& condition) {
    const std::string otherwise = f.new_label();
    f.line("br i1 {}, label %stop, label %{}, !prof !1", condition, otherwise);
    f.begin(otherwise);
  };
  stop_if(f.value("icmp eq i64 %taken, %count"));
  stop_if(f.value("icmp eq ptr %top, {}", f.load("ptr", "%core", offsetof(Core, last))));

  const Operand kind = f.load_number(1, f.value("getelementptr i8, ptr %kinds, i64 %taken"), 0);
  const auto is = [&](EventKind one) { return f.value("icmp eq i64 {}, {}", kind, static_cast<int>(one)); };
  const Operand if_return = f.opaque(f.value("sext i1 {} to i64", is(EventKind::Return)));
  const Operand if_call = f.opaque(f.value("sext i1 {} to i64", is(EventKind::Call)));
  const auto moved = [&](const Operand& from, const Operand& mask, int64_t bytes) {
    return f.value("getelementptr i8, ptr {}, i64 {}", from, f.value("and i64 {}, {}", mask, bytes));
  };
  const auto for_return = [&](const Operand& chosen, const Operand& otherwise) {
    return f.value("xor i64 {}, {}", otherwise,
                   f.value("and i64 {}, {}", if_return, f.value("xor i64 {}, {}", chosen, otherwise)));
  };
  const Operand level = moved("%top", if_return, -int64_t{frame.bytes()});
  stop_if(f.value("icmp ult ptr {}, {}", level, f.load("ptr", "%core", offsetof(Core, base))));
  f.line("%next_top = getelementptr i8, ptr {}, i64 0", moved(level, if_call, frame.bytes()));

  NodeTests starting(module, f, {NodeKind::PendingCall, "%values", "%top"});
  NodeTests returning(module, f, {NodeKind::MatchedCall, "%values", level, "%top"});
  returning.values.share_event(starting.values);
  BitWords bits = observe(starting);
  const Operand above = f.address("%top", frame.bytes());
  store_words(f, bits, above, frame.bits());
  std::ranges::transform(observe(returning), bits, bits.begin(), for_return);
  starting.in_both_modes([&](NodeTests& tests) {
    tests.values.keep_call(above, if_call);
    if (tests.values.always) return;
    const Operand before = f.value("add i64 %taken, {}", f.load("i64", "%core", offsetof(Core, events)));
    f.store("i64", f.value("add i64 {}, 1", before), above, offsetof(runtime::FrameHeader, event));
    f.store("i64", f.load("i64", f.value("getelementptr i64, ptr %places, i64 %taken"), 0), above,
            offsetof(runtime::FrameHeader, place));
  });
  stop_if(f.value("icmp ne i64 {}, 0", f.load("i64", "%alert", 0)));

  Lookup lookup(module, f, "%id", for_return(f.load("i64", level, frame.state()), kind), bits);
  lookup.miss_if_awaited("%next_top");
  stop_if(lookup.is_missing());
  f.line("%next_id = add i64 {}, 0", lookup.take("%next_top"));
  f.line("%more_taken = add i64 %taken, 1");
  f.line("%next_values = getelementptr i8, ptr %values, i64 %row_bytes");
  f.line("br label %again");
  f.begin("again");
  f.line("br label %next");

  f.begin("stop");
  f.store("ptr", "%top", "%core", offsetof(Core, top));
  f.update("%core", offsetof(Core, events), "add", "%taken");
  f.line("ret i64 %taken");
  return f.definition(
      "internal i64 @nwp.take_known(ptr %core, ptr %kinds, ptr %first_values, i64 %row_bytes, ptr %places, i64 %count) "
      "nounwind");
}

Operand describe_memo(ModuleParts& module) {
  using runtime::MemoCode;
  if (module.observations == nullptr) return "null";
  Record advance;
  for (size_t step = 0; step < std::size(MemoCode{}.advance); ++step)
    advance.pointer(fmt::format("@nwp.advance{}", step));
  return module.globals.record(record_of(
      fill(&MemoCode::advance, advance),
      fill(&MemoCode::take_known, has_take_known(module) ? "@nwp.take_known" : "null"),
      fill(&MemoCode::bit_words, module.observations->words()), fill(&MemoCode::state_offset, module.frame.state()),
      fill(&MemoCode::state_bytes, module.frame.state_bytes()), fill(&MemoCode::entry_bytes, entry_bytes(module))));
}

}  // namespace nwp::codegen
