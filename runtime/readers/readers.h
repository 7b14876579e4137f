#pragma once

#include <string_view>

#include "runtime/input/source.h"
#include "runtime/readers/fields.h"
#include "runtime/readers/read_options.h"
#include "runtime/readers/sink.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {

// One file on its way to a sink.
struct Reading {
  ByteSource& text;  // UTF-8
  std::string_view file;
  const Fields& fields;
  const ReadOptions& options;
  Sink& sink;

  // For what concerns the whole file. `doubt` must be printable.
  void warn(std::string_view doubt) const { sink.warn(concat(file == "-" ? "<stdin>" : printable(file), ": ", doubt)); }
};

// The end of the advice for a line that is not JSON.
inline constexpr std::string_view kWhatMixedDoes = "skips prefixes and lines that are not JSON";

// Each reads a whole file, and returns false if it held no event. Each throws InputError.
bool read_events(const Reading& reading);
bool read_chrome(const Reading& reading);
bool read_json(const Reading& reading);
bool read_xml(const Reading& reading);
// These two need text that is known to be valid.
bool read_html(const Reading& reading);
bool read_tags(const Reading& reading);

}  // namespace nwp::runtime
