#pragma once

#include <utility>

#include "runtime/json/instructions.h"
#include "runtime/json/quick.h"

namespace nwp::runtime {

// Each method takes a position and returns the one after what it read, or null.
template <class Instructions>
class QuickParser {
 public:
  Parsed record(const char* at, const KeyTree& outermost, Scalar* cells) {
    const KeyTree* levels[kMostWantedLevels];
    size_t depth = 0;
    const KeyTree* keys = &outermost;
    if (*at != '{') return {};
    at = space(at + 1);
    if (*at == '}') return result(at + 1);
    for (;;) {
      const char* quote = plain_key_end(at);
      if (quote == nullptr) return {};
      const KeyTree::Member& member = keys->find({at + 1, quote});
      at = colon(quote + 1);
      if (at == nullptr) return {};
      Scalar& cell = cells[member.cell];
      if (!opens(*at)) {
        at = scalar(at, cell);
      } else if (*at == '{' && member.inside) {
        if (depth == kMostWantedLevels) return {};
        cell = {.type = Scalar::Type::Object};
        levels[depth++] = std::exchange(keys, member.inside.get());
        at = space(at + 1);
        if (*at != '}') continue;
      } else {
        cell = {.type = *at == '{' ? Scalar::Type::Object : Scalar::Type::Array};
        at = container(at);
      }
      if (at == nullptr) return {};
      for (at = space(at); *at != ','; at = space(at + 1)) {
        if (*at != '}') return {};
        if (depth == 0) return result(at + 1);
        keys = levels[--depth];
      }
      at = space(at + 1);
    }
  }

  Parsed skip(const char* at) { return result(container(at)); }

  Parsed result(const char* end) const { return {end, line_feeds_, escapes_ ? 1U : 0U}; }

  const char* space(const char* at) {
    if (static_cast<uint8_t>(*at) > ' ') return at;
    if (*at == ' ' && static_cast<uint8_t>(at[1]) > ' ') return at + 1;
    for (;;) {
      if (*at == ' ') {
        at += leading_spaces(at);
      } else if (*at == '\n' || *at == '\r' || *at == '\t') {
        line_feeds_ += *at++ == '\n' ? 1 : 0;
      } else {
        return at;
      }
    }
  }

  const char* colon(const char* at) {
    at = space(at);
    return *at == ':' ? space(at + 1) : nullptr;
  }

  static bool opens(char c) { return (c | 0x20) == '{'; }
  static bool closes(char c) { return (c | 0x20) == '}'; }

  // The closing quote of a key with no escapes.
  const char* plain_key_end(const char* at) {
    Scalar::Type type = {};
    const char* quote = *at == '"' ? string_end(instructions_, at + 1, type, escapes_) : nullptr;
    return type == Scalar::Type::String ? quote : nullptr;
  }

  const char* scalar(const char* at, Scalar& value) {
    Scalar::Type type = {};
    const bool quoted = *at == '"';
    const char* end = quoted       ? string_end(instructions_, ++at, type, escapes_)
                      : *at <= '9' ? number_end(instructions_, at, type)
                                   : scan_literal(at, type);
    if (end == nullptr) return nullptr;
    value = {at, static_cast<uint32_t>(end - at), type};
    return quoted ? end + 1 : end;
  }

  const char* container(const char* at) {
    uint64_t objects = 1;  // below a leading 1, a bit for each open container that tells whether it is an object
    Scalar unused;
    for (;;) {
      bool opened = opens(*at);
      if (opened) {
        if (objects >> kQuickDepth != 0) return nullptr;
        objects = 2 * objects + (*at == '{' ? 1 : 0);
        at = space(at + 1);
        opened = !closes(*at);
      } else {
        at = scalar(at, unused);
        if (at == nullptr) return nullptr;
      }
      if (!opened) {
        for (at = space(at); *at != ','; at = space(at + 1)) {
          if (*at != ((objects & 1) != 0 ? '}' : ']')) return nullptr;
          objects /= 2;
          if (objects == 1) return at + 1;
        }
        at = space(at + 1);
      }
      if ((objects & 1) == 0) continue;
      const char* quote = plain_key_end(at);
      at = quote != nullptr ? colon(quote + 1) : nullptr;
      if (at == nullptr) return nullptr;
    }
  }

 private:
  static constexpr size_t kMostWantedLevels = 8;

  Instructions instructions_;
  uint32_t line_feeds_ = 0;
  bool escapes_ = false;
};

}  // namespace nwp::runtime
