#pragma once

#include <cstdint>
#include <string_view>

namespace nwp::runtime {

// A value as the input has it, before it is converted to a field's type. Of a container it holds only the type.
struct Scalar {
  // Wide enough to leave no padding, so that a Scalar travels in two registers.
  enum class Type : uint32_t {
    Absent,  // or null
    String,
    Integer,        // digits with an optional minus; like a Number, it lies in a padded Window
    Number,         // with a fraction or an exponent
    Bool,           // its text is "true" or "false"
    EscapedString,  // not yet decoded
    BrokenString,   // it has half a surrogate pair, so it is not Unicode text
    NotUtf8,        // a string of a binary format
    Object,
    Array,
  };

  const char* data = "";
  uint32_t size = 0;
  Type type = Type::Absent;

  static Scalar of(std::string_view text, Type type = Type::String) {
    return {text.data(), static_cast<uint32_t>(text.size()), type};
  }
  static Scalar of_bool(bool truth) { return of(truth ? "true" : "false", Type::Bool); }

  bool present() const { return type != Type::Absent; }
  // A string, a number or a bool.
  bool has_text() const { return type >= Type::String && type <= Type::Bool; }
  std::string_view text() const { return {data, size}; }
  bool is(std::string_view wanted) const { return text() == wanted && has_text(); }
};

}  // namespace nwp::runtime
