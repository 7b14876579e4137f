#include "codegen/steps.h"

#include <cassert>

#include "codegen/lookups.h"

// Writes one function for each kind of event, which steps every machine. The stack has a frame for each open call. For
// each machine it holds the hedge state of that call's children so far, and the call's context:
//
//   a call      pushes a frame:   hedge = 0, context = entered[outer context][outer hedge][letter]
//   its return  pops the frame:   outer hedge = appended[outer hedge][closed[hedge][letter]]
//   an event or a stray return is a node without children, closed and appended at once
//   each then ORs alerts[context][hedge] into its result, which stays 0 unless the engine has something to do
//
// A query also works out each step as if this node were the marked one. A lazy machine only has its letter found here.
//
// A letter may depend on the call's fields, which are gone by the return. So the call saves in its frame whatever the
// other functions ask for, and that is known only once they have been written. Hence all are written twice: the first
// text is thrown away and serves to collect those needs, the frame is laid out, and the second text has real offsets.
// The invariant: the second writing asks for nothing that the first did not.
namespace nwp::codegen {

using namespace ir;
using runtime::Core;
using runtime::MachineState;

namespace {

constexpr const char* kStepParameters = "(ptr %core, ptr %values, i64 %place) nounwind";

int64_t state_offset(size_t index, size_t member) { return sizeof(Core) + index * sizeof(MachineState) + member; }

// Writes one function.
class StepWriter {
 public:
  StepWriter(const std::vector<MachineLayout>& layouts, ModuleParts& module, const ConstantSets& sets)
      : layouts_(layouts), module_(module), sets_(sets), frame_(module.frame) {}

  std::string call() {
    begin_step();
    const Operand is_full = f_.value("icmp eq ptr {}, {}", top(), f_.load("ptr", "%core", offsetof(Core, last)));
    f_.when(is_full, true, [&] {
      Operand failed = f_.value("call i64 @nwp_grow_v2(ptr %core)");
      return_if(f_.value("icmp ne i64 {}, 0", failed), [&] { return failed; });
    });
    const Operand level = top();
    const Operand inner = f_.address(level, frame_.bytes());
    f_.store("ptr", inner, "%core", offsetof(Core, top));
    const Operand event = count_event();
    NodeTests outer(module_, sets_, f_, {NodeKind::PendingCall, "%values", level});
    in_both_modes(outer, [&](NodeTests& tests) {
      for_each_machine(tests, [&](size_t index) { enter(index, tests, inner); });
      save_call(tests, inner);
      if (tests.values.always) return;
      f_.store("i64", event, inner, offsetof(runtime::FrameHeader, event));
      f_.store("i64", "%place", inner, offsetof(runtime::FrameHeader, place));
    });
    feed_value_engine(outer);
    return end_step("step_call", "");
  }

  std::string matched_return() {
    begin_step();
    const Operand inner = top();
    return_if(f_.value("icmp eq ptr {}, {}", inner, f_.load("ptr", "%core", offsetof(Core, base))),
              [&] { return f_.value("call i64 @nwp.step_stray(ptr %core, ptr %values, i64 %place)"); });
    const Operand level = f_.address(inner, -int64_t{frame_.bytes()});
    f_.store("ptr", level, "%core", offsetof(Core, top));
    end_node({NodeKind::MatchedCall, "%values", level, inner});
    return end_step("step_return", "");
  }

  std::string leaf(NodeKind kind) {
    begin_step();
    end_node({kind, "%values", top()});
    return kind == NodeKind::Event ? end_step("step_event", "") : end_step("step_stray", " noinline optnone");
  }

  // For the end of the trace: the letter that each machine gives a frame's call if it never returns.
  std::string pending_letters() {
    NodeTests tests(module_, sets_, f_, {NodeKind::PendingCall, "", "", "%frame"});
    Lookups lookups(tests, f_, module_.globals);
    for (const bool always : {true, false}) {
      tests.values.always = always;
      for_each_machine(tests, [&](size_t index) {
        if (layouts_[index].machine == nullptr) return;
        f_.store_number(4, lookups.operand(letter_of(index, tests)), "%letters", 4 * index);
      });
    }
    f_.line("ret void");
    return f_.definition("internal void @nwp.pending_letters(ptr %frame, ptr %letters) nounwind noinline optnone");
  }

 private:
  Operand top() { return f_.load("ptr", "%core", offsetof(Core, top)); }

  void begin_step() {
    const bool any_lazy =
        std::ranges::any_of(layouts_, [](const MachineLayout& layout) { return layout.lazy != nullptr; });
    f_.line("%alert = alloca i64");
    f_.line("store i64 {}, ptr %alert", any_lazy ? runtime::kLazyAlert : 0);
  }

  std::string end_step(const char* name, const char* attributes) {
    f_.line("ret i64 {}", f_.load("i64", "%alert", 0));
    return f_.definition(fmt::format("internal i64 @nwp.{}{}{}", name, kStepParameters, attributes));
  }

  template <class Result>
  void return_if(const Operand& condition, const Result& result) {
    f_.when(condition, true, [&] {
      f_.line("ret i64 {}", result());
      f_.begin(f_.new_label());
    });
  }

  Operand add_to(const Operand& base, int64_t offset, const char* operation, const Operand& operand) {
    Operand result = f_.value("{} i64 {}, {}", operation, f_.load("i64", base, offset), operand);
    f_.store("i64", result, base, offset);
    return result;
  }

  Operand count_event() { return add_to("%core", offsetof(Core, events), "add", "1"); }

  // Writes `work` twice: for what every run needs, and then in a branch for what only a run that names offenders does.
  template <class Work>
  void in_both_modes(NodeTests& tests, const Work& work) {
    work(tests);
    if (!module_.standalone) return;
    f_.when(f_.value("icmp ne i8 {}, 0", f_.load("i8", "%core", offsetof(Core, detail))), false, [&] {
      NodeTests inside = tests;
      inside.values.always = false;
      work(inside);
    });
  }

  template <class Visit>
  void for_each_machine(const NodeTests& tests, const Visit& visit) {
    for (size_t index = 0; index < layouts_.size(); ++index) {
      if (layouts_[index].machine == nullptr && layouts_[index].lazy == nullptr) continue;
      if ((layouts_[index].role != MachineLayout::Role::Offenders) == tests.values.always) visit(index);
    }
  }

  Number read(Frame::Cell cell, const Operand& frame) {
    return cell.width == 0 ? Number(0U) : Number(f_.load_number(cell.width, frame, cell.offset));
  }
  Number hedge_in(size_t index, const Operand& frame) {
    return layouts_[index].stateless || frame.empty() ? Number(0U) : read(frame_.hedge(index), frame);
  }
  Number letter_of(size_t index, const NodeTests& tests) {
    const Operand& call = tests.values.sources().call;
    const bool is_kept = layouts_[index].call_settles_letter && !call.empty();
    const Frame::Cell cell = frame_.letter(index);
    return letter_among(layouts_[index].machine->automaton.letters,
                        is_kept ? f_.load_number(cell.width, call, cell.offset) : "");
  }
  void write(Frame::Cell cell, const Number& number, const Operand& frame, Lookups& lookups) {
    if (cell.width != 0) f_.store_number(cell.width, lookups.operand(number), frame, cell.offset);
  }

  Operand if_watched(size_t index, const Operand& bit) {
    return f_.value("and i64 {}, {}", bit,
                    f_.load_number(1, "%core", state_offset(index, offsetof(MachineState, watched))));
  }

  void alert_on_verdict(size_t index, const Number& context, const Number& hedge, Lookups& lookups) {
    static_assert(runtime::kVerdictAlert == 1);
    const Number decided =
        lookups.at(layouts_[index].alerts, context, layouts_[index].machine->automaton.hedges(), hedge);
    add_to("%alert", 0, "or", if_watched(index, lookups.operand(decided)));
  }

  void note_lazy_letter(size_t index, NodeTests& tests) {
    const LazyMachine& lazy = *layouts_[index].lazy;
    const std::array by_kind = {&lazy.event_letters, &lazy.call_letters, &lazy.stray_letters, &lazy.return_letters};
    const Number letter = letter_among(*by_kind[static_cast<size_t>(tests.values.sources().kind)]);
    f_.store_number(4, Lookups(tests, f_, module_.globals).operand(letter), "%core",
                    state_offset(index, offsetof(MachineState, letter)));
  }

  // A call, for one machine: fills its cells of the new frame.
  void enter(size_t index, NodeTests& tests, const Operand& inner) {
    const MachineLayout& own = layouts_[index];
    if (own.lazy != nullptr) return note_lazy_letter(index, tests);
    Lookups lookups(tests, f_, module_.globals);
    const Contexts& contexts = own.machine->contexts;
    const Operand& level = tests.values.sources().level;
    const Number outer = read(frame_.context(index), level);
    const Number state = lookups.index(outer, contexts.hedges, hedge_in(index, level));
    const std::vector<Guard>& columns = own.call_settles_letter ? own.machine->automaton.letters : contexts.calls;
    Number column = letter_among(columns);
    if (frame_.letter(index).width != 0) column = letter_among(columns, lookups.operand(column));
    write(frame_.letter(index), column, inner, lookups);
    const Number context = lookups.at(own.entered, state, columns.size(), column);
    write(frame_.hedge(index), 0U, inner, lookups);
    write(frame_.context(index), context, inner, lookups);
    if (!own.is_query()) alert_on_verdict(index, context, 0U, lookups);
  }

  // Stores what the return will need. The new level has no previous node yet.
  void save_call(NodeTests& tests, const Operand& inner) {
    const bool always = tests.values.always;
    for (const auto& [atom, saved] : frame_.atoms) {
      if (saved.always == always)
        f_.store("i8", f_.value("zext i1 {} to i8", tests.atom(atom)), inner, saved.cell.offset);
    }
    for (const auto& [slot, saved] : frame_.constants) {
      if (saved.always == always) f_.store_number(4, tests.constant_number(slot), inner, saved.cell.offset);
    }
    for (const auto& [slot, kept] : frame_.values) {
      if (kept.always != always) continue;
      if (slot.source == Source::Own) {
        tests.values.keep(slot, kept, inner, "%alert");
      } else {
        f_.store("[3 x i64]", "zeroinitializer", inner, kept.value);
      }
    }
  }

  // A plain event or a return: a node is complete, and joins its siblings.
  void end_node(const NodeValues::Sources& sources) {
    count_event();
    NodeTests outer(module_, sets_, f_, sources);
    in_both_modes(outer,
                  [&](NodeTests& tests) { for_each_machine(tests, [&](size_t index) { append_node(index, tests); }); });
    if (module_.standalone) f_.store("i8", sources.call.empty() ? "0" : "1", "%core", offsetof(Core, matched));
    feed_value_engine(outer);
    // Only now has every guard read the node before this one.
    in_both_modes(outer, [&](NodeTests& tests) {
      for (const auto& [slot, kept] : frame_.values) {
        if (slot.source == Source::Own || kept.always != tests.values.always) continue;
        const Source from = slot.source == Source::Previous ? Source::Own : Source::Return;
        tests.values.keep({slot.field, from}, kept, sources.level, "%alert");
      }
    });
  }

  // Hands the event to the engine for values, with a bit for each test that it passes if it starts a node.
  void feed_value_engine(NodeTests& tests) {
    if (module_.plan.value_rules.empty()) return;
    const NodeKind kind = tests.values.sources().kind;
    Operand passed = "0";
    for (size_t bit = 0; kind != NodeKind::MatchedCall && bit < module_.plan.value_tests.size(); ++bit) {
      const Guard test = module_.plan.value_tests[bit];
      const Operand passes = tests.choose({module_.guards.complement(test), test}, {0, 1});
      passed = f_.value("or i64 {}, {}", passed, f_.value("shl i64 {}, {}", passes, bit));
    }
    const runtime::EventKind event = kind == NodeKind::Event         ? runtime::EventKind::Event
                                     : kind == NodeKind::PendingCall ? runtime::EventKind::Call
                                                                     : runtime::EventKind::Return;
    const Operand run = f_.load("ptr", "%core", offsetof(Core, values));
    add_to("%alert", 0, "or",
           f_.value("call i64 @nwp_remember_v2(ptr {}, i8 zeroext {}, ptr %values, i64 {}, i64 %place)", run,
                    static_cast<int>(event), passed));
  }

  // For one machine. A query is also stepped as if this node were the one that it asks about.
  void append_node(size_t index, NodeTests& tests) {
    const MachineLayout& own = layouts_[index];
    if (own.lazy != nullptr) return note_lazy_letter(index, tests);
    Lookups lookups(tests, f_, module_.globals);
    const HedgeAutomaton& automaton = own.machine->automaton;
    const Operand& level = tests.values.sources().level;
    const Number children = hedge_in(index, tests.values.sources().call);
    const Number left = hedge_in(index, level);
    const Number context = read(frame_.context(index), level);
    const Number letter = letter_of(index, tests);
    const auto after = [&](const NumberTable& closed) {
      return lookups.at(own.appended, left, automaton.trees,
                        lookups.at(closed, children, automaton.letters.size(), letter));
    };
    const Number hedge = after(own.closed);
    write(frame_.hedge(index), hedge, level, lookups);
    if (!own.is_query()) return alert_on_verdict(index, context, hedge, lookups);

    const Number asked = after(own.closed_if_asked);
    if (own.role == MachineLayout::Role::Tally) {
      const Operand counted = lookups.operand(lookups.at(own.counted, context, automaton.hedges(), asked));
      add_to("%core", state_offset(index, offsetof(MachineState, count)), "add", counted);
      if (!own.can_wait) return;
    }
    const Operand alerts = lookups.operand(lookups.at(own.alerts, context, automaton.hedges(), asked));
    const Operand letter_operand = lookups.operand(letter);
    alert_tracker(index, level, alerts, letter_operand, lookups.operand(left));
  }

  // A tracker needs the event if this node may be selected, or if nodes at this level or deeper are still undecided.
  void alert_tracker(size_t index, const Operand& level, Operand alerts, const Operand& letter, const Operand& left) {
    if (layouts_[index].can_wait) {
      const Operand reach = f_.load("i64", "%core", state_offset(index, offsetof(MachineState, reach)));
      const Operand end =
          f_.value("getelementptr i8, ptr {}, i64 {}", f_.load("ptr", "%core", offsetof(Core, base)), reach);
      const Operand waiting = f_.value("zext i1 {} to i64", f_.value("icmp ult ptr {}, {}", level, end));
      alerts = f_.value("or i64 {}, {}", alerts, waiting);
    }
    const size_t query = index - (std::ranges::find_if(layouts_, &MachineLayout::is_query) - layouts_.begin());
    const auto lane = static_cast<int64_t>(uint64_t{1} << (runtime::kFirstQueryLane + query % runtime::kQueryLanes));
    f_.when(f_.value("icmp ne i64 {}, 0", if_watched(index, alerts)), true, [&] {
      f_.store_number(4, letter, "%core", state_offset(index, offsetof(MachineState, letter)));
      f_.store_number(4, left, "%core", state_offset(index, offsetof(MachineState, left)));
      f_.store("i8", "1", "%core", state_offset(index, offsetof(MachineState, unreported)));
      add_to("%alert", 0, "or", std::to_string(lane));
    });
  }

  const std::vector<MachineLayout>& layouts_;
  ModuleParts& module_;
  const ConstantSets& sets_;
  Frame& frame_;
  FunctionText f_;
};

// As a side effect, the frame learns what they need of it. The call goes last, since it saves what the others need.
std::string all_steps(const std::vector<MachineLayout>& layouts, ModuleParts& module, const ConstantSets& sets) {
  const auto writer = [&] { return StepWriter(layouts, module, sets); };
  std::string text = writer().matched_return();
  text += writer().pending_letters();
  text += writer().leaf(NodeKind::Event);
  text += writer().leaf(NodeKind::StrayReturn);
  return text += writer().call();
}

}  // namespace

std::string step_functions(const std::vector<MachineLayout>& layouts, ModuleParts& module) {
  const ConstantSets sets(layouts, module.plan.value_tests, module.guards, module.globals);
  all_steps(layouts, module, sets);
  module.frame.arrange();
  [[maybe_unused]] const size_t needs = module.frame.needs();
  std::string text = all_steps(layouts, module, sets);
  assert(module.frame.needs() == needs);
  return text;
}

}  // namespace nwp::codegen
