#pragma once

#include <string>
#include <string_view>

// Text from an input must stay text wherever it is written. Each function takes any bytes and gives valid UTF-8.
namespace nwp::runtime {

// Spells out control characters and those that reorder text, so that the result is one inert line.
std::string printable(std::string_view text);

// `printable`, cut to about `limit` bytes.
std::string abridged(std::string_view text, size_t limit = 80);

// `abridged`, in double quotes.
std::string in_quotes(std::string_view text, size_t limit = 80);

void append_json_string(std::string& out, std::string_view text);

// For the text and the double-quoted attribute values of XML and HTML. Line feeds are kept.
std::string markup_escaped(std::string_view text);

}  // namespace nwp::runtime
