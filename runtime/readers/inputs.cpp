#include "runtime/readers/inputs.h"

#include "runtime/input/declared_encoding.h"
#include "runtime/readers/binary.h"
#include "runtime/readers/detect.h"
#include "runtime/readers/mixed_lines.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

Inputs::Inputs(const Fields& fields, const ReadOptions& options, Sink& sink)
    : fields_(fields), options_(options), sink_(sink) {}

Inputs::Inputs(const Fields& fields, const ReadOptions& options, Sink& sink, SpanStore& spans)
    : fields_(fields), options_(options), sink_(sink), spans_(&spans) {}

Inputs::~Inputs() = default;

bool Inputs::holds_spans() const { return spans_ != nullptr && spans_->has_files(); }

Inputs::Outcome Inputs::read(std::unique_ptr<ByteSource> bytes, std::string_view file) {
  std::unique_ptr<Lookahead> start = unwrapped(std::move(bytes), options_.limits);
  if (is_otlp_protobuf(*start)) {
    if (options_.format && options_.format != Format::Spans && options_.format != Format::Otlp) {
      fail_stream(concat("this is OTLP in protobuf, and not ", name_of(*options_.format), "; `input spans` reads it"));
    }
    format_ = Format::Otlp;
    return {format_, read_otlp_protobuf({*start, file, fields_, options_, sink_}, spans())};
  }
  if (!options_.with_mixed) refuse_foreign_trace(*start);
  std::optional<Encoding> encoding = take_encoding_mark(*start);
  if (!encoding) encoding = options_.encoding;
  if (encoding && encoding->form != Encoding::Form::Utf8)
    start = std::make_unique<Lookahead>(decoded(std::move(start), *encoding));

  std::optional<Format> format = options_.format;
  if (options_.with_mixed && (!format || option_named("mixed")->applies_to(*format))) {
    start = std::make_unique<Lookahead>(json_of_mixed_lines(std::move(start), options_.limits, sink_));
  }
  if (!format || format == Format::Spans) format = detect_format(*start, options_);
  if (!format) return {};
  format_ = format;

  // The readers of JSON and XML check UTF-8 as they go.
  std::unique_ptr<ByteSource> text;
  if (format == Format::Html || format == Format::Tags) {
    text =
        encoding ? decoded(std::move(start), {}) : decoded_as_html_declares(std::move(start), format == Format::Tags);
  } else if (format == Format::Xml && !encoding) {
    text = decoded_as_xml_declares(std::move(start));
  } else {
    text = std::move(start);
  }
  return {format, read_as(*format, {*text, file, fields_, options_, sink_})};
}

bool Inputs::read_as(Format format, const Reading& reading) {
  switch (format) {
    case Format::Events:
      return read_events(reading);
    case Format::Chrome:
      return read_chrome(reading);
    case Format::Xml:
      return read_xml(reading);
    case Format::Html:
      return read_html(reading);
    case Format::Tags:
      return read_tags(reading);
    case Format::Json:
      return read_json(reading);
    case Format::Spans:  // detection has said which
    case Format::Otlp:
      return read_otlp(reading, spans());
    case Format::Jaeger:
      return read_jaeger(reading, spans());
    case Format::Zipkin:
      return read_zipkin(reading, spans());
    case Format::Console:
      return read_console(reading, spans());
  }
  return false;
}

SpanStore& Inputs::spans() {
  if (spans_ == nullptr) spans_ = (own_spans_ = std::make_unique<SpanStore>(fields_, sink_)).get();
  return *spans_;
}

void Inputs::finish() {
  if (holds_spans()) spans_->replay(options_);
}

}  // namespace nwp::runtime
