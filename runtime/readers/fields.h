#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/program.h"
#include "runtime/json/key_map.h"
#include "runtime/json/number.h"
#include "runtime/json/scalar.h"

namespace nwp::runtime {

// The fields that a monitor wants, and the conversion of input values to their types.
class Fields {
 public:
  // The fields that share a key: none, one, or the `name` of the reports beside another.
  using Indices = std::span<const uint32_t>;

  explicit Fields(Array<FieldInfo> infos);

  Array<FieldInfo> infos() const { return infos_; }
  uint32_t size() const { return infos_.size; }
  const FieldInfo& operator[](uint32_t field) const { return infos_[field]; }

  [[gnu::always_inline]] Indices with_key(std::string_view key) const {
    if (on_lookup) on_lookup(key);
    return by_key_[keys_.find(key)];
  }

  // Sets `out`, whose text stays that of `raw`. Throws InputError, with no place, if that would lose something.
  void convert(uint32_t field, const Scalar& raw, Value& out) const { convert(infos_[field], raw, out); }
  // The same for every field, from a value for each.
  template <class Scalars>
  [[gnu::always_inline]] void convert_all(const Scalars& raw, Value* values) const {
    size_t field = 0;
    for (const FieldInfo& info : infos_) convert(info, raw[field++], *values++);
  }
  // The same for one field of `count` events, whose raw values are `stride` apart. `out` has a row of size() for each.
  void convert_each(uint32_t field, size_t count, const Scalar* raw, size_t stride, Value* out) const;
  void convert(Indices fields, const Scalar& raw, Value* values) const {
    for (const uint32_t field : fields) convert(field, raw, values[field]);
  }
  // The same for a number that a reader worked out. `digits` holds its text if a field is a string.
  void convert(Indices fields, int64_t number, std::string& digits, Value* values) const {
    for (const uint32_t field : fields) {
      if (infos_[field].type == FieldType::Int) [[likely]] {
        values[field].integer = number;
        values[field].present = 1;
      } else {
        convert_as_text(field, number, digits, values[field]);
      }
    }
  }
  // Returns false where `convert` throws.
  [[gnu::always_inline]] bool try_convert(uint32_t field, const Scalar& raw, Value& out) const {
    return convert_plainly(infos_[field].type, raw, out) || try_otherwise(field, raw, out);
  }

  // Sees each key that is looked up, which is how the keys of an input are discovered.
  std::function<void(std::string_view)> on_lookup;
  // Sees each field for which a resource of spans has a value.
  std::function<void(uint32_t field)> on_resource_field;
  // Sees each value that is left absent because a field that no rule uses cannot take it.
  std::function<void(std::string_view key, const Scalar& value)> on_unreadable;

 private:
  [[gnu::always_inline]] void convert(const FieldInfo& info, const Scalar& raw, Value& out) const {
    convert(info, info.type, raw, out);
  }
  // A constant `type` leaves just its own case.
  [[gnu::always_inline]] void convert(const FieldInfo& info, FieldType type, const Scalar& raw, Value& out) const {
    if (!convert_plainly(type, raw, out)) convert_otherwise(info, raw, out);
  }
  [[gnu::always_inline]] static bool convert_plainly(FieldType type, const Scalar& raw, Value& out) {
    if (type == FieldType::String && raw.type == Scalar::Type::String) {
      out.text = raw.data;
      out.size = raw.size;
    } else if (type == FieldType::Int && raw.type == Scalar::Type::Integer && raw.data[0] != '-' &&
               (raw.size < 19 || (raw.size == 19 && raw.data[0] != '9'))) {
      out.bits = value_of_digits(raw.data, raw.size);
    } else {
      out.present = 0;
      return !raw.present();
    }
    out.present = 1;
    return true;
  }
  bool try_otherwise(uint32_t field, const Scalar& raw, Value& out) const;
  void convert_as_text(uint32_t field, int64_t number, std::string& digits, Value& out) const;
  void convert_otherwise(const FieldInfo& info, const Scalar& raw, Value& out) const;

  Array<FieldInfo> infos_;
  KeyMap keys_;
  std::vector<std::vector<uint32_t>> by_key_;
};

// Sets all of `out` but `present`. `raw` must have text. Returns false if that would lose something.
bool convert_text(FieldType type, const Scalar& raw, Value& out);

std::string_view type_name(FieldType type);

// A value for a message: a string in quotes, a number as written, or "an object".
std::string describe(const Scalar& value);

inline void clear(std::vector<Value>& values) {
  for (Value& value : values) value.present = 0;
}

}  // namespace nwp::runtime
