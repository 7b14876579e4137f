#pragma once

#include "runtime/values/glance.h"
#include "runtime/values/key_table.h"
#include "runtime/values/node.h"
#include "runtime/values/rules.h"

namespace nwp::runtime::values {

// The clue that a selector gave a value: a total, or a value that a quantifier counted.
class ValueClue final : public Clue {
 public:
  ValueClue(const Selector& from, const Datum& found, Ref<Clue> because)
      : selector(from), value(found.without_clue()), reason(std::move(because)) {
    weight += reason ? reason->weight : 0;
  }

  const Selector& selector;
  const Datum value;
  const Ref<Clue> reason;
};

// A total of the values so far.
class Total {
 public:
  // `node` is null unless reports need it. An earlier axis is added `backwards`.
  void add(const Selector& selector, const Datum& value, LiveNode* node, uint64_t seed, bool backwards = false);
  // For a sum, an average, a least or a greatest value. `other` is not added to afterwards.
  void absorb(const Selector& selector, const Total& other);
  Datum result(const Selector& selector, bool explains) const;
  Glance glance(const Selector& selector) const {
    if (selector.result != Selector::Result::Sum) return Glance::of(result(selector, false));
    return count_ == 0 ? Glance::of_word(0) : Glance::of(value_);
  }

  bool is_empty() const { return count_ == 0; }

 private:
  // The nodes that add most to it, each as its value with the node for a clue.
  class Largest final : public Counted {
   public:
    Datum parts[3];
  };

  void combine(const Selector& selector, const Datum& value, uint64_t count);
  void note_part(const Selector& selector, Datum part);

  Datum value_;
  uint64_t count_ = 0;
  Ref<DatumSet> seen_;
  Ref<Largest> largest_;
};

}  // namespace nwp::runtime::values
