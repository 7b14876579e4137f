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
  // This one adds its spans to `spans`.
  Inputs(const Fields& fields, const ReadOptions& options, Sink& sink, SpanStore& spans);
  ~Inputs();

  // `file` must outlive this object. Throws InputError.
  Outcome read(std::unique_ptr<ByteSource> bytes, std::string_view file);
  // Feeds the traces of spans, which any file could add to until now.
  void finish();
  // Of the latest file whose format was found, even if it then had an error.
  std::optional<Format> format() const { return format_; }
  bool holds_spans() const;

  const Fields& fields() const { return fields_; }
  const ReadOptions& options() const { return options_; }
  Sink& sink() const { return sink_; }
  SpanStore& spans();

 private:
  bool read_as(Format format, const Reading& reading);

  const Fields& fields_;
  const ReadOptions& options_;
  Sink& sink_;
  std::unique_ptr<SpanStore> own_spans_;
  SpanStore* spans_ = nullptr;
  std::optional<Format> format_;
};

}  // namespace nwp::runtime
