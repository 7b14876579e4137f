#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/input/source.h"
#include "runtime/input/tables.h"

namespace nwp::runtime {

struct Encoding {
  enum class Form { Utf8, Utf16, Utf32, Legacy };

  Form form = Form::Utf8;
  bool big_endian = false;
  const CodePage* page = nullptr;  // for Form::Legacy
};

// What to tell someone whose text is not UTF-8.
inline constexpr std::string_view kNotUtf8Advice =
    "the text is not valid UTF-8; if the file has a legacy encoding, name it, as in --encoding windows-1252";

// Case and punctuation do not matter.
std::optional<Encoding> encoding_named(std::string_view name);

// By the Encoding standard, in which `latin1` means windows-1252. `label` is in lower case.
std::optional<Encoding> encoding_of_web_label(std::string_view label);

// The encoding that a byte-order mark shows, or the zero bytes of UTF-16 or UTF-32 without one. It uses up the mark.
std::optional<Encoding> take_encoding_mark(Lookahead& bytes);

// The text of `bytes` in UTF-8. Bytes that `encoding` does not allow are an InputError, which ends in `advice`.
std::unique_ptr<ByteSource> decoded(std::unique_ptr<Lookahead> bytes, Encoding encoding, std::string advice = {});

}  // namespace nwp::runtime
