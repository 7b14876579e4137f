#pragma once

#include "runtime/engine/code.h"
#include "runtime/engine/findings.h"

namespace nwp::runtime {

// Reads the frames of a core that explains, for reports. Depth 0 is the top level.
class StackView {
 public:
  StackView(const Program& program, const Core& core) : program_(program), core_(core) {}

  uint64_t depth() const { return (core_.top - core_.base) / program_.code->frame_bytes; }
  const char* frame(uint64_t depth) const { return core_.base + depth * program_.code->frame_bytes; }

  // The calls that are open down to this depth.
  CallPath path(uint64_t depth) const;
  // All that are open, with the values that `property` reads if it reads those of a parent or an ancestor.
  CallPath path_with_values(const PropertyInfo& property) const;
  // The call whose frame is at this depth, with the values of its return if it has just had one.
  Offender call(const PropertyInfo& property, uint64_t depth, const Value* returned) const;
  // The plain event, or the return with no call, that has just been read.
  Offender leaf(const PropertyInfo& property, const Value* values, bool is_return, Place place) const;

 private:
  Value kept(uint64_t depth, uint64_t field) const;
  std::vector<FieldValue> kept_values(const PropertyInfo& property, uint64_t depth) const;
  void add_values(const PropertyInfo& property, const Value* values, bool of_return, Offender& node) const;

  const Program& program_;
  const Core& core_;
};

}  // namespace nwp::runtime
