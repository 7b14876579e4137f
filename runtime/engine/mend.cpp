#include "runtime/engine/core.h"
#include "runtime/text/utf8.h"

// Rules are proved for valid UTF-8, and an embedding program can pass any bytes, such as a file's name.
namespace nwp::runtime {
namespace {

// The end of what it wrote, which is at most three times as long.
char* write_mended(std::string_view text, char* out) {
  while (!text.empty()) {
    const size_t size = utf8_character_size(text.data(), text.size());
    for (const char byte : size == 0 ? kReplacementCharacter : std::string_view(text.begin(), text.begin() + size))
      *out++ = byte;
    text.remove_prefix(size == 0 ? 1 : size);
  }
  return out;
}

bool is_broken(const Value& value) {
  for (size_t at = 0, size = 0; value.present != 0 && at < value.size; at += size) {
    size = utf8_character_size(value.text + at, value.size - at);
    if (size == 0) return true;
  }
  return false;
}

}  // namespace

const Value* nwp_mend_text_v2(Core* core, const Value* values, const uint32_t* texts, uint64_t count) {
  uint64_t broken_bytes = 0;
  for (const uint32_t field : std::span(texts, count))
    broken_bytes += is_broken(values[field]) ? values[field].size : 0;
  if (broken_bytes == 0) return values;
  const uint64_t row_bytes = core->code->own.size * sizeof(Value);
  const uint64_t mended_bytes = broken_bytes * kReplacementCharacter.size();
  if (mended_bytes > UINT32_MAX || !reserve(core->mended, row_bytes + mended_bytes)) return nullptr;
  auto* row = static_cast<Value*>(std::memcpy(core->mended.data, values, row_bytes));
  char* next = core->mended.data + row_bytes;
  for (const uint32_t field : std::span(texts, count)) {
    if (!is_broken(values[field])) continue;
    row[field].text = next;
    next = write_mended({values[field].text, values[field].size}, next);
    row[field].size = next - row[field].text;
  }
  return row;
}

}  // namespace nwp::runtime
