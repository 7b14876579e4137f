#pragma once

#include <optional>
#include <string>

#include "runtime/input/error.h"
#include "runtime/input/source.h"

namespace nwp::runtime::xml {

// Gives whole UTF-8 characters that XML allows, with every line end as a line feed. What reads it so needs no care for
// any of that, and can take a zero byte for the end of its buffer.
class CheckedText final : public ByteSource {
 public:
  explicit CheckedText(ByteSource& bytes) : bytes_(bytes) {}

  // `capacity` must hold any one character. Once it has thrown, it always does.
  size_t read(char* into, size_t capacity) override;

 private:
  size_t read_characters(char* into, size_t capacity);
  size_t clean(char* text, size_t size);

  ByteSource& bytes_;
  std::string unfinished_;
  bool after_return_ = false;
  std::optional<InputError> fault_;
};

}  // namespace nwp::runtime::xml
