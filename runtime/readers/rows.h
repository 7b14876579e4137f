#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <vector>

#include "runtime/json/scan.h"
#include "runtime/readers/arena.h"
#include "runtime/readers/fields.h"

namespace nwp::runtime {

// Most texts are short, and their sizes would make memcpy's own branches hard to predict.
inline void copy_text(const char* text, uint32_t size, char* to) {
  if (size - 4 > 12) return void(std::copy_n(text, size, to));
  const uint32_t inner = size / 8 * 4;
  const auto copy_four = [&](uint32_t at) { std::memcpy(to + at, text + at, 4); };
  copy_four(0);
  copy_four(inner);
  copy_four(size - 4 - inner);
  copy_four(size - 4);
}

// The compact form in which an event's fields wait to be fed. A row lists the present fields: for each a 16-bit
// number, then eight bytes, or a 32-bit size and the text. It ends with kEndOfRow.
class Rows {
 public:
  explicit Rows(const Fields& fields) {
    for (uint32_t field = 0; field < fields.size(); ++field) {
      is_text_.push_back(fields[field].type == FieldType::String);
      all_.push_back(field);
    }
  }

  // `fields` lists the present ones, and perhaps others.
  size_t size_of(const Value* values, Fields::Indices fields) const {
    size_t size = sizeof(Tag);
    for (const uint32_t field : fields) {
      const Value& value = values[field];
      if (value.present != 0)
        size += sizeof(Tag) + (is_text_[field] != 0 ? sizeof value.size + value.size : sizeof value.bits);
    }
    return size;
  }
  size_t size_of(const Value* values) const { return size_of(values, all_); }

  // Writes size_of(values) bytes.
  void pack(const Value* values, Fields::Indices fields, char* row) const {
    for (const uint32_t field : fields) {
      const Value& value = values[field];
      if (value.present == 0) continue;
      put(row, static_cast<Tag>(field));
      if (is_text_[field] != 0) {
        put(row, value.size);
        copy_text(value.text, value.size, row);
        row += value.size;
      } else {
        put(row, value.bits);
      }
    }
    put(row, kEndOfRow);
  }
  void pack(const Value* values, char* row) const { pack(values, all_, row); }

  // For writing a row piece by piece. After a short text, the rest of kShortText bytes is read and written as well.
  static constexpr size_t kShortText = 32;
  static void put_padded_text(char*& row, uint32_t field, std::string_view text) {
    put(row, static_cast<Tag>(field));
    put(row, static_cast<uint32_t>(text.size()));
    std::memcpy(row, text.data(), kShortText);
    if (text.size() > kShortText) std::memcpy(row, text.data(), text.size());
    row += text.size();
  }
  static void put_word(char*& row, uint32_t field, uint64_t bits) {
    put(row, static_cast<Tag>(field));
    put(row, bits);
  }
  static void put_end(char*& row) { put(row, kEndOfRow); }

  // Sets the fields that the row has, and leaves the others. Texts point into the row.
  void overlay(const char* row, Value* values) const {
    for (Tag field = take<Tag>(row); field != kEndOfRow; field = take<Tag>(row)) {
      Value& value = values[field];
      value.present = 1;
      if (is_text_[field] != 0) {
        value.size = take<uint32_t>(row);
        value.text = row;
        row += value.size;
      } else {
        value.bits = take<uint64_t>(row);
      }
    }
  }

  // All the bytes of a row.
  std::string_view whole(const char* row) const {
    const char* at = row;
    for (Tag field = take<Tag>(at); field != kEndOfRow; field = take<Tag>(at)) {
      const size_t size = is_text_[field] != 0 ? take<uint32_t>(at) : sizeof(uint64_t);
      at += size;
    }
    return {row, at};
  }

  // The first field is the name.
  static std::optional<std::string_view> name_in(const char* row) {
    if (take<Tag>(row) != 0) return std::nullopt;
    const auto size = take<uint32_t>(row);
    return std::string_view(row, size);
  }
  // Whether both rows have names, which differ. They must be in an Arena. Short names take no branch.
  static bool names_differ(const char* row, const char* other) {
    constexpr uint32_t kTextAt = sizeof(Tag) + sizeof(uint32_t);
    const uint32_t if_named = -static_cast<uint32_t>((load<Tag>(row) | load<Tag>(other)) == 0);
    const uint32_t size = load<uint32_t>(row + sizeof(Tag)) & if_named;
    if (size > Arena::kPadding - kTextAt) return name_in(row) != name_in(other);
    return (~equal_bytes(row, other) & if_named & ((uint64_t{1} << (kTextAt + size)) - 1)) != 0;
  }

 private:
  friend class RowWriter;
  using Tag = uint16_t;
  static constexpr Tag kEndOfRow = 0xFFFF;

  template <class Word>
  static void put(char*& at, Word word) {
    std::memcpy(at, &word, sizeof word);
    at += sizeof word;
  }
  template <class Word>
  static Word take(const char*& at) {
    at += sizeof(Word);
    return load<Word>(at - sizeof(Word));
  }

  std::vector<uint8_t> is_text_;
  std::vector<uint32_t> all_;
};

// The fields of the open calls of a streamed document, for their returns.
class RowStack {
 public:
  explicit RowStack(const Fields& fields) : rows_(fields) {}

  [[gnu::always_inline]] void push(const Value* values) {
    starts_.push_back(used_);
    used_ += rows_.size_of(values);
    if (used_ > bytes_.size()) bytes_.resize(std::max(used_, 2 * bytes_.size()));
    rows_.pack(values, &bytes_[starts_.back()]);
  }

  // The texts are valid until the next push.
  void pop(std::vector<Value>& values) {
    used_ = starts_.back();
    starts_.pop_back();
    clear(values);
    rows_.overlay(&bytes_[used_], values.data());
  }

 private:
  Rows rows_;
  std::vector<char> bytes_;
  size_t used_ = 0;
  std::vector<size_t> starts_;
};

}  // namespace nwp::runtime
