#include "codegen/module.h"

#include <set>

#include "codegen/constant_sets.h"
#include "codegen/descriptors.h"
#include "codegen/embedded.h"
#include "codegen/steps.h"
#include "runtime/text/utf8.h"

namespace nwp::codegen {

using namespace ir;

namespace {

constexpr const char* kLibraryFunctions = R"(
declare ptr @nwp_create_v2(ptr, ptr, ptr) nounwind
declare void @nwp_destroy_v2(ptr) nounwind
declare i32 @nwp_start_v2(ptr) nounwind
declare i32 @nwp_settle_v2(ptr, i8 zeroext, i64) nounwind
declare i32 @nwp_finish_v2(ptr) nounwind
declare i32 @nwp_verdict_v2(ptr, i32) nounwind
declare i64 @nwp_verdict_event_v2(ptr, i32) nounwind
declare ptr @nwp_mend_text_v2(ptr, ptr, ptr, i64) nounwind

define ptr @{prefix}_create() nounwind {{
  %core = call ptr @nwp_create_v2(ptr {code}, ptr null, ptr null)
  %failed = icmp eq ptr %core, null
  br i1 %failed, label %done, label %start
start:
  call i32 @nwp_start_v2(ptr %core)
  br label %done
done:
  ret ptr %core
}}
define void @{prefix}_destroy(ptr %core) nounwind {{
  tail call void @nwp_destroy_v2(ptr %core)
  ret void
}}
define i32 @{prefix}_reset(ptr %core) nounwind {{
  %status = tail call i32 @nwp_start_v2(ptr %core)
  ret i32 %status
}}
define i32 @{prefix}_finish(ptr %core) nounwind {{
  %status = tail call i32 @nwp_finish_v2(ptr %core)
  ret i32 %status
}}
define i32 @{prefix}_status(ptr %core) alwaysinline nounwind {{
  %address = getelementptr i8, ptr %core, i64 {status}
  %status = load i32, ptr %address
  ret i32 %status
}}
define i32 @{prefix}_verdict(ptr %core, i32 %property) nounwind {{
  %verdict = tail call i32 @nwp_verdict_v2(ptr %core, i32 %property)
  ret i32 %verdict
}}
define i64 @{prefix}_verdict_event(ptr %core, i32 %property) nounwind {{
  %event = tail call i64 @nwp_verdict_event_v2(ptr %core, i32 %property)
  ret i64 %event
}}
)";

constexpr const char* kFeedFunction = R"(
define i32 @{prefix}_{name}(ptr %core, ptr %fields) nounwind {{
  br i1 {mends}, label %mend, label %step
mend:
  %mended = call ptr @nwp_mend_text_v2(ptr %core, ptr %fields, ptr {texts}, i64 {count})
  %failed = icmp eq ptr %mended, null
  br i1 %failed, label %give_up, label %step
give_up:
  %given_up = tail call i32 @nwp_settle_v2(ptr %core, i8 zeroext {kind}, i64 {no_memory})
  ret i32 %given_up
step:
  %valid = phi ptr [ %fields, %0 ], [ %mended, %mend ]
  %alert = call i64 @nwp.step_{name}(ptr %core, ptr %valid, i64 0) alwaysinline
  %quiet = icmp eq i64 %alert, 0
  br i1 %quiet, label %done, label %settle, !prof !{{!"branch_weights", i32 2000, i32 1}}
settle:
  %settled = tail call i32 @nwp_settle_v2(ptr %core, i8 zeroext {kind}, i64 %alert)
  ret i32 %settled
done:
  %status = call i32 @{prefix}_status(ptr %core)
  ret i32 %status
}}
)";

// The positions of the fields whose tests could tell bad UTF-8 from U+FFFD. Equality with a constant cannot, unless the
// constant has that character, so most rules pay nothing.
Words texts_to_mend(const ModuleParts& module) {
  const Guards& guards = module.guards;
  std::set<FieldId> fields;
  if (!module.plan.value_rules.empty()) fields.insert(module.plan.fields.begin(), module.plan.fields.end());
  for (const AtomId id : atoms_of(module.layouts, {}, guards.diagrams())) {
    const Atom& atom = guards[id];
    const bool is_harmless =
        atom.kind == Atom::Kind::Has ||
        (atom.kind == Atom::Kind::Equal && guards.terms()[atom.right].is_literal() &&
         guards.terms()[atom.right].text.find(runtime::kReplacementCharacter) == std::string::npos);
    for (const Slot slot : guards.slots(id)) {
      if (!is_harmless) fields.insert(slot.field);
    }
  }
  Words positions;
  for (const FieldId field : fields) {
    if (guards.type({field}) == Type::String) positions.push_back(module.position(field));
  }
  return positions;
}

// `entry_points` gets the runtime::Code, and gives more functions.
template <class EntryPoints>
std::string module_with(const Plan& plan, Guards& guards, bool standalone, const EntryPoints& entry_points) {
  const Budget::Allowance allowance(guards.budget());
  guards.budget().begin("generating code");
  const std::vector<MachineLayout> layouts = layouts_of(plan, guards);
  Globals globals;
  const ConstantSets sets(layouts, plan.value_tests, guards, globals);
  // A library promises to use memory only for its stack.
  const bool has_memo = standalone && Observations::suit(layouts, guards, sets);
  Observations observations(guards, sets);
  Frame frame(layouts, guards, standalone, has_memo);
  ModuleParts module{guards, plan, layouts, sets, globals, frame, has_memo ? &observations : nullptr, standalone};
  if (standalone) frame.need_value({kNameField}, false, false);
  for (const PropertyPlan& property : plan.properties) {
    if (property.offenders.empty()) continue;
    for (const FieldId field : property.fields) frame.need_value({field}, false, false);
  }
  std::string functions = step_functions(module);
  functions += entry_points(describe_code(module), module);
  return std::string(nwp_embedded_prelude().view()) + functions + globals.source();
}

}  // namespace

std::string monitor_module(const Plan& plan, Guards& guards) {
  return module_with(plan, guards, true, [&](const Operand& code, ModuleParts& module) {
    module.globals.define("@nwp_program", describe_program(plan, code, module));
    return "";
  });
}

std::string library_module(const Plan& plan, Guards& guards, const std::string& prefix) {
  using runtime::EventKind;
  return module_with(plan, guards, false, [&](const Operand& code, ModuleParts& module) {
    const Words texts = texts_to_mend(module);
    std::string text = fmt::format(kLibraryFunctions, fmt::arg("prefix", prefix), fmt::arg("code", code),
                                   fmt::arg("status", offsetof(runtime::Core, status)));
    for (const auto& [name, kind] :
         {std::pair("call", EventKind::Call), {"return", EventKind::Return}, {"event", EventKind::Event}}) {
      text += fmt::format(kFeedFunction, fmt::arg("prefix", prefix), fmt::arg("name", name),
                          fmt::arg("kind", static_cast<int>(kind)), fmt::arg("mends", !texts.empty()),
                          fmt::arg("texts", texts.empty() ? "null" : module.globals.numbers(texts, 4)),
                          fmt::arg("count", texts.size()), fmt::arg("no_memory", runtime::kMemoryAlert));
    }
    return text;
  });
}

}  // namespace nwp::codegen
