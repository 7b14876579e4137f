#pragma once

#include <memory>

#include "runtime/input/source.h"

namespace nwp::runtime {

// An XML document in UTF-8, decoded as its declaration says. UTF-8 is passed on unchecked.
std::unique_ptr<ByteSource> decoded_as_xml_declares(std::unique_ptr<Lookahead> bytes);

// An HTML page in valid UTF-8, decoded as a `meta` element near its start says. If the page `streams`, its first
// character beyond ASCII waits for a declaration only within the first 1,024 bytes.
std::unique_ptr<ByteSource> decoded_as_html_declares(std::unique_ptr<Lookahead> bytes, bool streams);

}  // namespace nwp::runtime
