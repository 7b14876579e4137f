#pragma once

#include "codegen/frame.h"

namespace nwp::codegen {

// What the functions of one module share.
struct ModuleParts {
  ir::Guards& guards;
  const ir::Plan& plan;  // its fields are in the order of a step's values
  Globals& globals;
  Frame& frame;
  bool standalone;  // an executable, and not a library

  size_t position(ir::FieldId field) const { return std::ranges::find(plan.fields, field) - plan.fields.begin(); }
};

// A field in registers. An absent one is zero or empty, so that all tests of it see one real value.
struct FieldOperands {
  Operand present = "false";
  Operand word = "0";  // or the first half of a string's head
  Operand high = "0";
  Operand size = "0";
  Operand text = "@nwp.zeros";
};

// Loads the fields that a node's guards read, each once, and keeps fields in frames.
class NodeValues {
 public:
  struct Sources {
    ir::NodeKind kind;
    Operand values;  // of the event being read; empty for a call that is closed at the end of the trace
    Operand level;   // the frame of the node's parent
    Operand call;    // the node's own frame, if its call was read earlier
  };

  NodeValues(ModuleParts& module, FunctionText& function, Sources sources)
      : module_(module), function_(function), sources_(std::move(sources)) {}

  const Sources& sources() const { return sources_; }
  const FieldOperands& operator[](ir::Slot slot);
  // Copies a field to its place in `frame`. If memory runs out, that is noted in the i64 at `alert`.
  void keep(ir::Slot from, const Frame::KeptSlot& place, const Operand& frame, const Operand& alert);

  bool always = true;  // false in code that only a run that explains reaches

 private:
  FieldOperands load(ir::Slot slot);
  FieldOperands from_event(ir::FieldId field);
  FieldOperands from_frame(ir::Slot slot, const Operand& frame);

  ModuleParts& module_;
  FunctionText& function_;
  Sources sources_;
  std::map<ir::Slot, FieldOperands> loaded_;
};

}  // namespace nwp::codegen
