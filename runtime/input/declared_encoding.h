#pragma once

#include <memory>

#include "runtime/input/source.h"

namespace nwp::runtime {

// An XML document in UTF-8, decoded as its declaration says. UTF-8 is passed on unchecked.
std::unique_ptr<ByteSource> decoded_as_xml_declares(std::unique_ptr<Lookahead> bytes);

// An HTML page in valid UTF-8, decoded as a `meta` element near its start says.
std::unique_ptr<ByteSource> decoded_as_html_declares(std::unique_ptr<Lookahead> bytes);

}  // namespace nwp::runtime
