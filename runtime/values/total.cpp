#include "runtime/values/total.h"

#include "runtime/values/operations.h"

namespace nwp::runtime::values {

void Total::add(const Selector& selector, const Datum& value, LiveNode* node, uint64_t seed, bool backwards) {
  using enum Selector::Result;
  if (selector.result == First || selector.result == Last) {
    if (count_++ > 0 && (selector.result == First) != backwards) return;
    value_ = value.without_clue();
    if (node != nullptr && !largest_) largest_ = make<Largest>(0);
    if (node != nullptr) largest_->parts[0] = Datum().with_clue(node);
    return;
  }
  if (value.is_absent()) return;
  if (selector.result == Distinct) {
    if (!seen_) seen_ = make<DatumSet>(0, seed);
    if (!seen_->insert(value)) return;
    ++count_;
    if (node != nullptr) note_part(selector, Datum::of_word(0).with_clue(node));
    return;
  }
  combine(selector, value, 1);
  if (node != nullptr && value.is(Datum::Kind::Word)) note_part(selector, Datum(value).with_clue(node));
}

void Total::absorb(const Selector& selector, const Total& other) {
  if (other.is_empty()) return;
  combine(selector, other.value_, other.count_);
  if (!other.largest_) return;
  if (!largest_) return void(largest_ = other.largest_);
  for (const Datum& part : other.largest_->parts) {
    if (!part.is_absent()) note_part(selector, part);
  }
}

// A sum of floats that is no longer finite stays absent.
void Total::combine(const Selector& selector, const Datum& value, uint64_t count) {
  using enum Selector::Result;
  int64_t sum = 0;
  if (selector.result == Sum && selector.type == FieldType::Int && value_.is_plain_word() &&
      value.is(Datum::Kind::Word) && !__builtin_add_overflow(value_.integer(), value.integer(), &sum)) {
    value_ = Datum::of_word(sum);
    count_ += count;
    return;
  }
  const bool replaces = count_ == 0 || (selector.result == Min && is_less(selector.type, value, value_)) ||
                        (selector.result == Max && is_less(selector.type, value_, value));
  if (replaces) {
    value_ = value.without_clue();
  } else if ((selector.result == Sum || selector.result == Average) && !value_.is_absent()) {
    value_ = operate(Expr::Op::Add, selector.type, value_, value);
  }
  count_ += count;
}

void Total::note_part(const Selector& selector, Datum part) {
  if (!largest_) largest_ = make<Largest>(0);
  const bool wants_least = selector.result == Selector::Result::Min;
  if (const Datum& last = largest_->parts[2]; !wants_least && !last.is_absent() && !is_less(selector.type, last, part))
    return;
  for (Datum& held : largest_->parts) {
    if (part.is_absent()) return;
    if (held.is_absent() || is_less(selector.type, wants_least ? part : held, wants_least ? held : part)) {
      std::swap(held, part);
    }
  }
}

Datum Total::result(const Selector& selector, bool explains) const {
  using enum Selector::Result;
  Datum total = value_;
  if (selector.result == Distinct || (selector.result == Sum && count_ == 0)) total = Datum::of_word(count_);
  if (selector.result == Average && !total.is_absent()) {
    const bool is_real = selector.type == FieldType::Float;
    total = operate(Expr::Op::Divide, selector.type, total,
                    is_real ? Datum::of_real(static_cast<double>(count_)) : Datum::of_word(count_));
  }
  if (!explains) return total;
  Ref<Clue> parts;
  if (largest_) {
    const bool has_one_cause = selector.result == Min || selector.result == Max;
    for (const Datum& part : std::span(largest_->parts, has_one_cause ? 1 : 3)) parts = join(parts.get(), part.clue());
  }
  const Ref<ValueClue> clue = make<ValueClue>(0, selector, total, std::move(parts));
  return std::move(total).with_clue(clue.get());
}

}  // namespace nwp::runtime::values
