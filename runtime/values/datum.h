#pragma once

#include <bit>
#include <cstring>
#include <span>
#include <string_view>

#include "runtime/engine/program.h"
#include "runtime/values/pool.h"

namespace nwp::runtime::values {

class Promise;

// Why a value is what it is: a node, or a few other clues. Only reports read it.
class Clue : public Counted {
 public:
  uint32_t weight = 1;  // the clues in it, all told
};

class Blob final : public Counted {
 public:
  explicit Blob(std::string_view text) { std::memcpy(items_after<char>(this), text.data(), text.size()); }
  std::string_view text() const { return {items_after<const char>(this), bytes - sizeof(Blob)}; }
};

// A value of any type, or the promise of one. The expression that gave it knows the type. Each value has one form, so
// equal values have equal bytes, but for a clue and the address of a blob.
class Datum {
 public:
  enum class Kind : uint8_t {
    Absent,
    Word,       // an int, bits, a bool, or the bits of a float
    ShortText,  // up to 22 bytes, in the datum itself
    LongText,
    BigInt,   // one that no word holds, as bytes that only big_ints.cpp reads
    Fresh,    // stands for each value that the field `word()` has not had so far
    Pending,  // a promise, or its negation if `word()` is 1
    Unread,   // in a node's cell: not yet asked for
  };

  Datum() = default;
  [[gnu::always_inline]] Datum(const Datum& other) : word_(other.word_), middle_(other.middle_), tail_(other.tail_) {
    if (is_linked()) link()->hold();
  }
  Datum(Datum&& other) noexcept : word_(other.word_), middle_(other.middle_), tail_(std::exchange(other.tail_, 0)) {}
  [[gnu::always_inline]] Datum& operator=(Datum other) noexcept {
    std::swap(word_, other.word_);
    std::swap(middle_, other.middle_);
    std::swap(tail_, other.tail_);
    return *this;
  }
  [[gnu::always_inline]] ~Datum() {
    if (is_linked() && link() != nullptr) link()->release();
  }

  static Datum of_word(uint64_t word) { return {Kind::Word, word}; }
  static Datum of_truth(bool truth) { return of_word(truth ? 1 : 0); }
  // Absent unless it is finite. The two zeros become one.
  static Datum of_real(double real) {
    return real - real == 0 ? of_word(std::bit_cast<uint64_t>(real + 0.0)) : Datum();
  }
  static Datum of_text(std::string_view text);
  static Datum of_big_int(std::string_view bytes) { return of_blob(Kind::BigInt, bytes); }
  [[gnu::always_inline]] static Datum of_field(const Value& value, FieldType type) {
    if (value.present == 0) return {};
    if (type == FieldType::String) return of_text({value.text, value.size});
    if (type == FieldType::Float) return of_real(value.real);
    return type == FieldType::Bool ? of_truth(value.bits != 0) : of_word(value.bits);
  }
  static Datum fresh(uint32_t field) { return {Kind::Fresh, field}; }
  static Datum unread() { return {Kind::Unread, 0}; }
  static Datum pending(Promise& promise);

  Kind kind() const { return static_cast<Kind>((tail_ & ~kLinked) >> kKindShift); }
  bool is(Kind wanted) const { return kind() == wanted; }
  bool is_absent() const { return is(Kind::Absent); }
  bool is_pending() const { return is(Kind::Pending); }
  bool is_plain_word() const { return tail_ == Datum(Kind::Word, 0).tail_; }  // with no clue
  bool is_true() const { return is(Kind::Word) && word_ != 0; }
  bool is_false() const { return is(Kind::Word) && word_ == 0; }

  uint64_t word() const { return word_; }
  int64_t integer() const { return static_cast<int64_t>(word_); }
  double real() const { return std::bit_cast<double>(word_); }
  // It lasts while this datum stays where it is.
  std::string_view text() const {
    if (!is(Kind::ShortText)) return static_cast<const Blob*>(link())->text();
    return {reinterpret_cast<const char*>(this), static_cast<uint8_t>(tail_ >> kSizeShift)};
  }
  Promise& promise() const;

  // It becomes Unread.
  void forget() {
    if (is_linked()) link()->release();
    tail_ = unread().tail_;
  }

  // Of a truth, known or pending.
  Datum negated() && {
    word_ ^= 1;
    return std::move(*this);
  }
  // With the value in the place of a promise that has been kept.
  Datum latest() const;

  // Only a word and an absent value carry a clue.
  Clue* clue() const { return is_linked() && kind() <= Kind::Word ? static_cast<Clue*>(link()) : nullptr; }
  Datum with_clue(Clue* reason) && {
    return reason == nullptr || kind() > Kind::Word ? std::move(*this) : Datum(kind(), word_, reason);
  }
  Datum without_clue() const { return kind() <= Kind::Word ? Datum(kind(), word_) : *this; }

  // These two are for known values of one type.
  bool operator==(const Datum& other) const {
    if (word_ != other.word_ || (tail_ | kLinked) != (other.tail_ | kLinked)) return false;
    if (is(Kind::ShortText)) return middle_ == other.middle_;
    return !has_blob() || has_same_blob(other);
  }
  uint64_t hash(uint64_t seed) const {
    if (has_blob()) return hash_of_blob(seed);
    seed = scramble(seed, word_);
    return is(Kind::ShortText) ? scramble(scramble(seed, middle_), tail_) : seed;
  }

 private:
  friend class DatumRow;

  static constexpr size_t kLongestShort = 22;
  static constexpr int kSizeShift = 48;
  static constexpr int kKindShift = 56;
  static constexpr uint64_t kLinked = uint64_t{1} << 63;

  Datum(Kind kind, uint64_t word) : word_(word), tail_(uint64_t{static_cast<uint8_t>(kind)} << kKindShift) {}
  Datum(Kind kind, uint64_t word, Counted* object) : Datum(kind, word) {
    object->hold();
    middle_ = std::bit_cast<uint64_t>(object);
    tail_ |= kLinked;
  }

  static Datum of_blob(Kind kind, std::string_view bytes);

  // The seed is secret and enters each round, so no input can be made to collide.
  static uint64_t scramble(uint64_t seed, uint64_t word) {
    const auto product = static_cast<unsigned __int128>(word ^ seed) * (std::rotl(seed, 29) ^ 0x9e3779b97f4a7c15);
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }
  uint64_t hash_of_blob(uint64_t seed) const;
  bool has_same_blob(const Datum& other) const;
  bool is_linked() const { return (tail_ & kLinked) != 0; }
  bool has_blob() const { return is(Kind::LongText) || is(Kind::BigInt); }
  Counted* link() const { return std::bit_cast<Counted*>(middle_); }

  uint64_t word_ = 0;
  uint64_t middle_ = 0;  // with kLinked, an object that this holds
  uint64_t tail_ = 0;
};

using Data = std::span<const Datum>;

// Overlapping loads, since a copy of a varying size would stall the hash that follows.
inline Datum Datum::of_text(std::string_view text) {
  const size_t size = text.size();
  if (size > kLongestShort) return of_blob(Kind::LongText, text);
  const auto load = [&]<class Word>(size_t at, Word word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    return uint64_t{word};
  };
  Datum result(Kind::ShortText, 0);
  result.tail_ |= uint64_t{size} << kSizeShift;
  if (size > 8) {
    const uint64_t last = load(size - 8, uint64_t{}) >> (8 * (-size % 8));
    result.word_ = load(0, uint64_t{});
    result.middle_ = size > 16 ? load(8, uint64_t{}) : last;
    result.tail_ |= size > 16 ? last & ((uint64_t{1} << kSizeShift) - 1) : 0;
  } else if (size >= 4) {
    result.word_ = load(0, uint32_t{}) | load(size - 4, uint32_t{}) << (8 * (size - 4));
  } else if (size > 0) {
    for (const size_t at : {size_t{0}, size / 2, size - 1}) result.word_ |= load(at, uint8_t{}) << (8 * at);
  }
  return result;
}

// A few data, which are seldom more than fit on the stack. Making and destroying such a row takes no loop.
class DatumRow {
 public:
  [[gnu::always_inline]] explicit DatumRow(size_t size) : size_(size), few_() {
    if (size > kInline) move_to_pool();
  }
  DatumRow(const DatumRow&) = delete;
  DatumRow& operator=(const DatumRow&) = delete;
  [[gnu::always_inline]] ~DatumRow() {
    const uint64_t tails = few_[0].tail_ | few_[1].tail_ | few_[2].tail_ | few_[3].tail_;
    if ((tails & Datum::kLinked) != 0 || size_ > kInline) let_go();
  }

  Datum& operator[](size_t at) { return data_[at]; }
  Datum* data() { return data_; }
  Data all() const { return {data_, size_}; }

 private:
  static constexpr size_t kInline = 4;

  void move_to_pool();
  void let_go();

  size_t size_;
  Datum* data_ = few_;
  union {
    Datum few_[kInline];
  };
};

}  // namespace nwp::runtime::values
