#include "codegen/node_values.h"

namespace nwp::codegen {

using namespace ir;
using runtime::Kept;

const FieldOperands& NodeValues::operator[](Slot slot) {
  if (const auto found = loaded_.find(slot); found != loaded_.end()) return found->second;
  return loaded_[slot] = load(slot);
}

FieldOperands NodeValues::load(Slot slot) {
  switch (slot.source) {
    case Source::Own:
      if (!sources_.call.empty()) return from_frame(slot, sources_.call);
      return sources_.kind == NodeKind::StrayReturn ? FieldOperands() : from_event(slot.field);
    case Source::Return:
      if (starting_ != nullptr) return (*starting_)[{slot.field, Source::Own}];
      return has_return(sources_.kind) ? from_event(slot.field) : FieldOperands();
    case Source::Parent:
      return from_frame({slot.field, Source::Own}, sources_.level);
    default:
      return from_frame(slot, sources_.level);
  }
}

FieldOperands NodeValues::from_event(FieldId field) {
  FunctionText& f = function_;
  const int64_t at = sizeof(runtime::Value) * module_.position(field);
  const Type type = module_.guards.type({field});
  FieldOperands result;
  result.present = f.value("icmp ne i32 {}, 0", f.load("i32", sources_.values, at + offsetof(runtime::Value, present)));
  const auto if_present = [&](const Operand& word) {
    return f.value("select i1 {}, i64 {}, i64 0, !unpredictable !0", result.present, word);
  };
  if (type == Type::String) {
    result.size = if_present(f.load_number(4, sources_.values, at + offsetof(runtime::Value, size)));
    result.text = f.load("ptr", sources_.values, at);
    const Operand head = f.value("call {{ i64, i64 }} @nwp.{}(ptr {}, i64 {})",
                                 module_.standalone ? "head" : "aligned_head", result.text, result.size);
    result.word = f.value("extractvalue {{ i64, i64 }} {}, 0", head);
    result.high = f.value("extractvalue {{ i64, i64 }} {}, 1", head);
    return result;
  }
  Operand word = f.load("i64", sources_.values, at);
  if (type == Type::Float) {
    // An embedding program can pass anything. What is not finite counts as absent, and the two zeros become one.
    const Operand real = f.value("fadd double {}, 0.0", f.value("bitcast i64 {} to double", word));
    const Operand finite = f.value("call i1 @llvm.is.fpclass.f64(double {}, i32 504)", real);
    result.present = f.value("and i1 {}, {}", result.present, finite);
    word = f.value("bitcast double {} to i64", real);
  }
  result.word = if_present(word);
  return result;
}

FieldOperands NodeValues::from_frame(Slot slot, const Operand& frame) {
  FunctionText& f = function_;
  const Frame::KeptSlot place = module_.frame.need_value(slot, always, true);
  FieldOperands result;
  result.present = f.value("icmp ne i32 {}, 0", f.load("i32", frame, place.value + offsetof(Kept, present)));
  result.word = f.load("i64", frame, place.value);
  if (module_.guards.type(slot) != Type::String) return result;
  result.high = f.load("i64", frame, place.value + 8);
  result.size = f.load_number(4, frame, place.value + offsetof(Kept, size));
  const Operand is_long = f.value("icmp ugt i64 {}, {}", result.size, Kept::kInlineBytes);
  const Operand buffer = f.load("ptr", frame, place.buffer);
  result.text = f.value("select i1 {}, ptr {}, ptr {}", is_long, buffer, f.address(frame, place.value));
  return result;
}

void NodeValues::keep_call(const Operand& inner, const Operand& if_call) {
  for (const auto& [slot, kept] : module_.frame.values) {
    if (kept.always != always) continue;
    if (slot.source == Source::Own) {
      keep(slot, kept, inner, if_call);
    } else {
      function_.store("[3 x i64]", "zeroinitializer", inner, kept.value);
    }
  }
}

void NodeValues::keep_as_previous() {
  for (const auto& [slot, kept] : module_.frame.values) {
    if (slot.source == Source::Own || kept.always != always) continue;
    keep({slot.field, slot.source == Source::Previous ? Source::Own : Source::Return}, kept, sources_.level, "-1");
  }
}

void NodeValues::keep(Slot from, const Frame::KeptSlot& place, const Operand& frame, const Operand& if_needed) {
  FunctionText& f = function_;
  const FieldOperands& field = (*this)[from];
  f.store("i64", field.word, frame, place.value);
  f.store("i32", f.value("zext i1 {} to i32", field.present), frame, place.value + offsetof(Kept, present));
  if (module_.guards.type(from) != Type::String) return;
  f.store("i64", field.high, frame, place.value + 8);
  f.store_number(4, field.size, frame, place.value + offsetof(Kept, size));
  f.when(
      f.value("icmp ugt i64 {}, {}", f.value("and i64 {}, {}", field.size, if_needed), Kept::kInlineBytes), true, [&] {
        const Operand size = place.whole
                                 ? field.size
                                 : f.value("call i64 @llvm.umin.i64(i64 {}, i64 {})", field.size, Kept::kReportedBytes);
        const Operand buffer = f.address(frame, place.buffer);
        const Operand failed = f.value("call i64 @nwp_keep_v2(ptr {}, ptr {}, i64 {})", buffer, field.text, size);
        f.when(f.value("icmp ne i64 {}, 0", failed), true, [&] {
          f.store("i32", "0", frame, place.value + offsetof(Kept, size));
          f.update("%alert", 0, "or", failed);
        });
      });
}

}  // namespace nwp::codegen
