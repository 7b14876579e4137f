#include "codegen/steps.h"

#include <cassert>

#include "codegen/machine_steps.h"
#include "codegen/memo_steps.h"

// Writes one function for each kind of event. It moves the top of the stack, steps the machines, one by one or through
// the memo, and keeps the fields that later events need.
//
// A letter may depend on the call's fields, which are gone by the return. So the call saves in its frame whatever the
// other functions ask for, and that is known only once they have been written. Hence all are written twice: the first
// text is thrown away and serves to collect those needs, the frame is laid out, and the second text has real offsets.
// The invariant: the second writing asks for nothing that the first did not.
namespace nwp::codegen {

using namespace ir;
using runtime::Core;

namespace {

constexpr const char* kStepParameters = "(ptr %core, ptr %values, i64 %place) nounwind";

// Writes one function.
class StepWriter {
 public:
  explicit StepWriter(ModuleParts& module) : module_(module), frame_(module.frame) {
    const bool any_lazy =
        std::ranges::any_of(module.layouts, [](const MachineLayout& layout) { return layout.lazy != nullptr; });
    f_.line("%alert = alloca i64");
    f_.line("store i64 {}, ptr %alert", any_lazy ? runtime::kLazyAlert : 0);
  }

  std::string call() {
    const Operand is_full = f_.value("icmp eq ptr {}, {}", top(), f_.load("ptr", "%core", offsetof(Core, last)));
    f_.when(is_full, true, [&] {
      Operand failed = f_.value("call i64 @nwp_grow_v2(ptr %core)");
      f_.return_if(f_.value("icmp ne i64 {}, 0", failed), [&] { return failed; });
    });
    const Operand level = top();
    const Operand inner = f_.address(level, frame_.bytes());
    f_.store("ptr", inner, "%core", offsetof(Core, top));
    const Operand event = count_event();
    NodeTests outer(module_, f_, {NodeKind::PendingCall, "%values", level});
    if (has_memo()) step_through_memo(outer, inner);
    outer.in_both_modes([&](NodeTests& tests) {
      if (!has_memo()) enter_call(tests, inner);
      save_answers(tests, inner);
      tests.values.keep_call(inner);
      if (tests.values.always) return;
      f_.store("i64", event, inner, offsetof(runtime::FrameHeader, event));
      f_.store("i64", "%place", inner, offsetof(runtime::FrameHeader, place));
    });
    feed_value_engine(outer);
    return end_step("step_call", "");
  }

  std::string matched_return() {
    const Operand inner = top();
    f_.return_if(f_.value("icmp eq ptr {}, {}", inner, f_.load("ptr", "%core", offsetof(Core, base))),
                 [&] { return f_.value("call i64 @nwp.step_stray(ptr %core, ptr %values, i64 %place)"); });
    const Operand level = f_.address(inner, -int64_t{frame_.bytes()});
    f_.store("ptr", level, "%core", offsetof(Core, top));
    end_node({NodeKind::MatchedCall, "%values", level, inner});
    return end_step("step_return", "");
  }

  std::string leaf(NodeKind kind) {
    end_node({kind, "%values", top()});
    return kind == NodeKind::Event ? end_step("step_event", "") : end_step("step_stray", " noinline optnone");
  }

 private:
  bool has_memo() const { return module_.observations != nullptr; }
  Operand top() { return f_.load("ptr", "%core", offsetof(Core, top)); }
  Operand count_event() { return f_.update("%core", offsetof(Core, events), "add", "1"); }

  std::string end_step(const char* name, const char* attributes) {
    f_.line("ret i64 {}", f_.load("i64", "%alert", 0));
    return f_.definition(fmt::format("internal i64 @nwp.{}{}{}", name, kStepParameters, attributes));
  }

  // Stores the results of the tests that the return will need.
  void save_answers(NodeTests& tests, const Operand& inner) {
    const bool always = tests.values.always;
    for (const auto& [atom, saved] : frame_.atoms) {
      if (saved.always == always)
        f_.store("i8", f_.value("zext i1 {} to i8", tests.atom(atom)), inner, saved.cell.offset);
    }
    for (const auto& [slot, saved] : frame_.constants) {
      if (saved.always == always) f_.store_number(4, tests.constant_number(slot), inner, saved.cell.offset);
    }
  }

  void end_node(const NodeValues::Sources& sources) {
    count_event();
    NodeTests outer(module_, f_, sources);
    has_memo() ? step_through_memo(outer, sources.level) : append_node(outer);
    feed_value_engine(outer);
    // Only now has every guard read the node before this one.
    outer.in_both_modes([](NodeTests& tests) { tests.values.keep_as_previous(); });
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
    f_.update("%alert", 0, "or",
              f_.value("call i64 @nwp_remember_v2(ptr {}, i8 zeroext {}, ptr %values, i64 {}, i64 %place)", run,
                       static_cast<int>(event), passed));
  }

  ModuleParts& module_;
  Frame& frame_;
  FunctionText f_;
};

// As a side effect, the frame learns what they need of it. Each comes after those whose needs it serves.
std::string all_steps(ModuleParts& module) {
  std::string text = pending_letters_function(module);
  if (module.observations != nullptr) text += advance_functions(module);
  text += StepWriter(module).matched_return();
  text += StepWriter(module).leaf(NodeKind::Event);
  text += StepWriter(module).leaf(NodeKind::StrayReturn);
  return text += StepWriter(module).call();
}

}  // namespace

std::string step_functions(ModuleParts& module) {
  all_steps(module);
  module.frame.arrange(module.observations != nullptr ? module.observations->words() : 0);
  [[maybe_unused]] const size_t needs = module.frame.needs();
  std::string text = all_steps(module) + take_known_function(module);
  assert(module.frame.needs() == needs);
  return text;
}

}  // namespace nwp::codegen
