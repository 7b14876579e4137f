#include "codegen/machine_steps.h"

#include "codegen/lookups.h"

// The stack has a frame for each open call. For each machine it holds the hedge state of that call's children so far,
// and the call's context:
//
//   a call      pushes a frame:   hedge = 0, context = entered[outer context][outer hedge][letter]
//   its return  pops the frame:   outer hedge = appended[outer hedge][closed[hedge][letter]]
//   an event or a stray return is a node without children, closed and appended at once
//   each then ORs alerts[context][hedge] into its result, which stays 0 unless the engine has something to do
//
// A query also works out each step as if this node were the marked one. A lazy machine only has its letter found here.
namespace nwp::codegen {

using namespace ir;
using runtime::Core;
using runtime::MachineState;

namespace {

int64_t state_offset(size_t index, size_t member) { return sizeof(Core) + index * sizeof(MachineState) + member; }

class MachineWriter {
 public:
  explicit MachineWriter(const NodeTests& tests)
      : module_(tests.values.module()), layouts_(module_.layouts), frame_(module_.frame), f_(tests.values.function()) {}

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
    const Frame::Cell cell = frame_.letter(index);
    const bool is_kept = cell.width != 0 && !call.empty();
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
    f_.update("%alert", 0, "or", if_watched(index, lookups.operand(decided)));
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
      f_.update("%core", state_offset(index, offsetof(MachineState, count)), "add", counted);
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
      f_.update("%alert", 0, "or", std::to_string(lane));
    });
  }

 private:
  ModuleParts& module_;
  const std::vector<MachineLayout>& layouts_;
  Frame& frame_;
  FunctionText& f_;
};

}  // namespace

void enter_call(NodeTests& tests, const Operand& inner) {
  MachineWriter writer(tests);
  writer.for_each_machine(tests, [&](size_t index) { writer.enter(index, tests, inner); });
}

void append_node(NodeTests& outer) {
  MachineWriter writer(outer);
  outer.in_both_modes([&](NodeTests& tests) {
    writer.for_each_machine(tests, [&](size_t index) { writer.append_node(index, tests); });
  });
  if (!outer.values.module().standalone) return;
  outer.values.function().store("i8", outer.values.sources().call.empty() ? "0" : "1", "%core",
                                offsetof(Core, matched));
}

std::string pending_letters_function(ModuleParts& module) {
  FunctionText f;
  NodeTests tests(module, f, {NodeKind::PendingCall, "", "", "%frame"});
  if (module.observations != nullptr) tests.observed = f.address("%frame", module.frame.bits());
  MachineWriter writer(tests);
  Lookups lookups(tests, f, module.globals);
  for (const bool always : {true, false}) {
    tests.values.always = always;
    writer.for_each_machine(tests, [&](size_t index) {
      if (module.layouts[index].machine == nullptr) return;
      f.store_number(4, lookups.operand(writer.letter_of(index, tests)), "%letters", 4 * index);
    });
  }
  f.line("ret void");
  return f.definition("internal void @nwp.pending_letters(ptr %frame, ptr %letters) nounwind noinline optnone");
}

}  // namespace nwp::codegen
