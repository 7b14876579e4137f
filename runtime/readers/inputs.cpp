#include "runtime/readers/inputs.h"

#include "runtime/input/declared_encoding.h"
#include "runtime/input/unpack.h"
#include "runtime/readers/detect.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

Inputs::Inputs(const Fields& fields, const ReadOptions& options, Sink& sink)
    : fields_(fields), options_(options), sink_(sink) {}

Inputs::~Inputs() = default;

Inputs::Outcome Inputs::read(std::unique_ptr<ByteSource> bytes, std::string_view file) {
  auto start = std::make_unique<Lookahead>(unpacked(std::move(bytes), options_.limits));
  std::optional<Encoding> encoding = take_encoding_mark(*start);
  if (!encoding) encoding = options_.encoding;
  if (encoding && encoding->form != Encoding::Form::Utf8)
    start = std::make_unique<Lookahead>(decoded(std::move(start), *encoding));

  std::optional<Format> format = options_.format;
  if (!format || format == Format::Spans) format = detect_format(*start, options_);
  if (!format) return {};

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
    default:
      if (!spans_) spans_ = std::make_unique<SpanStore>(fields_, sink_);
      return (format == Format::Otlp     ? read_otlp
              : format == Format::Jaeger ? read_jaeger
                                         : read_zipkin)(reading, *spans_);
  }
}

void Inputs::finish() {
  if (spans_) spans_->replay();
}

}  // namespace nwp::runtime
