#pragma once

#include <memory>
#include <string_view>

#include "runtime/readers/readers.h"

namespace nwp::runtime {

class SpanStore;

// Reads files of any format into a sink. This is the one place that unpacks, decodes and recognizes them.
class Inputs {
 public:
  struct Outcome {
    std::optional<Format> format;
    bool had_events = false;
  };

  Inputs(const Fields& fields, const ReadOptions& options, Sink& sink);
  ~Inputs();

  // `file` must outlive this object. Throws InputError.
  Outcome read(std::unique_ptr<ByteSource> bytes, std::string_view file);
  // Feeds the traces of spans, which any file could add to until now.
  void finish();
  // Of the latest file whose format was found, even if it then had an error.
  std::optional<Format> format() const { return format_; }
  bool holds_spans() const { return spans_ != nullptr; }

 private:
  bool read_as(Format format, const Reading& reading);
  SpanStore& spans();

  const Fields& fields_;
  const ReadOptions& options_;
  Sink& sink_;
  std::unique_ptr<SpanStore> spans_;
  std::optional<Format> format_;
};

}  // namespace nwp::runtime
