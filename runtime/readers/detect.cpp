#include "runtime/readers/detect.h"

#include <algorithm>

#include "runtime/input/error.h"
#include "runtime/readers/readers.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

// It does not validate: the reader that it picks gives the better message.
class Detector {
 public:
  Detector(Lookahead& text, const ReadOptions& options)
      : text_(text), options_(options), spans_only_(options.format == Format::Spans) {}

  std::optional<Format> detect() {
    skip_space();
    if (!more()) return std::nullopt;
    const char first = peek();
    if (first == '{' || first == '[') return detect_json();
    if (first == '<' && !spans_only_) return detect_markup();
    const size_t start = at_;
    while (at_ - start <= kLongestQuote && more() && peek() != '\n') ++at_;
    fail(concat("it starts with ", in_quotes(seen_.substr(start, at_ - start), kLongestQuote), mixed_advice()));
  }

 private:
  // What the keys of the first record have shown so far.
  struct Clues {
    bool kind = false;
    bool trace_id = false;
    bool id = false;
    bool sdk_key = false;  // one that the JS SDK's spans have and Zipkin's lack
    bool spans = false;
    bool trace_id_of_jaeger = false;
    bool data = false;
    bool span_context = false;
    size_t keys = 0;
    std::string_view foreign;  // what the file is, if that is not read
    std::optional<Format> nested;
    std::string top_key;
  };

  std::string mixed_advice() const {
    return concat(" (`input ", spans_only_ ? "spans" : "events", " with mixed` ",
                  spans_only_ ? "" : "or `input spans with mixed` ", kWhatMixedDoes, ')');
  }

  bool more() {
    if (at_ < seen_.size()) return true;
    if (at_ > options_.limits.value_bytes) fail("its start shows none");
    seen_ = text_.peek(at_ + 1);
    return at_ < seen_.size();
  }
  char peek() { return more() ? seen_[at_] : '\0'; }
  void skip_space() {
    while (is_space(peek())) ++at_;
  }
  bool take(std::string_view lower_case) {
    const size_t start = at_;
    const bool found = std::all_of(lower_case.begin(), lower_case.end(),
                                   [&](char c) { return more() && to_lower(seen_[at_++]) == c; });
    if (!found) at_ = start;
    return found;
  }

  // The start of the string at the opening quote, which is enough to recognize a key.
  std::string take_string() {
    std::string start;
    for (++at_; more() && seen_[at_] != '"' && seen_[at_] != '\n'; ++at_) {
      if (start.size() < 40) start += seen_[at_];
      if (seen_[at_] != '\\') continue;
      ++at_;
      if (!more()) return start;
    }
    if (more()) ++at_;
    return start;
  }

  Format detect_markup() {
    while (take("<!--")) {
      while (more() && !take("-->")) ++at_;
      skip_space();
    }
    if (take("<!doctype")) {
      skip_space();
    } else {
      take("<");
    }
    return take("html") && (is_space(peek()) || peek() == '>') ? Format::Html : Format::Xml;
  }

  std::optional<Format> detect_json() {
    size_t lists = 0;
    for (; peek() == '[' || (peek() == ']' && lists > 0) || peek() == ','; skip_space()) {
      lists += peek() == '[' ? 1 : peek() == ']' ? -1 : 0;
      ++at_;
    }
    const bool listed = lists > 0;
    // An OTLP request with no spans.
    while (!listed && take("{}")) skip_space();
    if (!more()) return std::nullopt;
    if (peek() != '{') fail(concat("it starts like JSON, but not like a list of records", mixed_advice()));
    refuse_js_notation();
    Clues clues;
    size_t depth = 0;
    do {
      const char c = peek();
      if (c == '"') {
        const std::string key = take_string();
        skip_space();
        if (!take(":")) continue;
        if (depth > 1) {
          look_at_inner_key(key, clues);
        } else if (const std::optional<Format> format = look_at_top_key(key, listed, clues)) {
          return format;
        }
        // A long document need not be read to its end: no event would have so much before its kind.
        if (clues.nested && at_ > kLongestEventStart) return clues.nested;
        continue;
      }
      depth += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
      ++at_;
    } while (depth > 0 && more());
    return conclude(clues, listed, depth > 0);
  }

  // What console.dir prints.
  void refuse_js_notation() {
    const size_t start = at_++;
    skip_space();
    if (take("resource:") || take("traceid:")) {
      throw InputError{.cause =
                           "this is what the JS SDK's ConsoleSpanExporter prints, which is not JSON; export with "
                           "OTLP, or set `console.dir = span => console.log(JSON.stringify(span))` first",
                       .ends_file = true};
    }
    at_ = start;
  }

  Format conclude(const Clues& clues, bool listed, bool cut_off) {
    if (clues.nested) return *clues.nested;
    if (clues.trace_id && clues.id) return clues.sdk_key ? Format::Console : Format::Zipkin;
    if (clues.spans && clues.keys == 1) return Format::Jaeger;
    // A record that is cut off, or empty, is left to the likeliest reader.
    const bool says_nothing = cut_off || clues.keys == 0;
    if (spans_only_ && says_nothing) return listed ? Format::Zipkin : Format::Otlp;
    if (!spans_only_ && !listed && (clues.kind || cut_off || options_.spelling.customized)) return Format::Events;
    if (!spans_only_ && listed && says_nothing) return Format::Chrome;
    if (clues.kind && listed) fail("it is an array of events, and the events format has one object on each line");
    if (!clues.foreign.empty()) {
      fail(concat("it looks like a profile of ", clues.foreign,
                  ", which is not read; record Chrome's trace events, or use `--input json`"));
    }
    fail(
        concat("it is JSON, but its first record has none of the keys that a format is known by",
               spans_only_ || listed ? "" : " (a log needs `input events with kind = \"KEY\"`, and perhaps `others`)"));
  }

  std::optional<Format> look_at_top_key(const std::string& key, bool listed, Clues& clues) {
    skip_space();
    ++clues.keys;
    clues.top_key = key;
    clues.trace_id |= key == "traceId";
    clues.id |= key == "id";
    clues.sdk_key |= is_listed(key, " resource attributes status parentSpanContext instrumentationScope ");
    if (is_listed(key,
                  " resourceSpans resource_spans resourceLogs resourceMetrics scopeSpans scopeLogs scopeMetrics "
                  "instrumentationLibrarySpans ") &&
        peek() == '[')
      return Format::Otlp;
    clues.spans |= key == "spans" && peek() == '[';
    clues.trace_id_of_jaeger |= is_listed(key, " traceID processes ");
    clues.data |= key == "data";
    if ((clues.spans && clues.trace_id_of_jaeger) || (clues.data && key == "errors" && !clues.kind))
      clues.nested = Format::Jaeger;
    if (clues.span_context && key == "start_time") clues.nested = Format::Console;
    if (is_listed(key, " SpanContext ScopeMetrics resource_metrics ")) clues.nested = Format::Console;
    if (key == "timeDeltas") clues.foreign = "V8's sampler";
    if (key == "profiles") clues.foreign = "speedscope";
    if (key == "libs") clues.foreign = "the Firefox Profiler";
    if (key == "batches" && peek() == '[') clues.nested = Format::Otlp;
    if (spans_only_) return std::nullopt;
    if (listed ? key == "ph" : key == "traceEvents") return Format::Chrome;
    if (key != options_.spelling.kind_key) return std::nullopt;
    clues.kind = true;
    if (!listed && peek() == '"' && is_listed(take_string(), " call return event end ")) return Format::Events;
    return std::nullopt;
  }

  static void look_at_inner_key(const std::string& key, Clues& clues) {
    if (clues.top_key == "data" && is_listed(key, " spans traceID ")) clues.nested = Format::Jaeger;
    if (clues.top_key == "spans" && is_listed(key, " spanID operationName ")) clues.nested = Format::Jaeger;
    clues.span_context |= clues.top_key == "context" && key == "span_id";
    if (clues.span_context && clues.top_key == "status" && key == "status_code") clues.nested = Format::Console;
    if (is_listed(clues.top_key, " result trace ") && is_listed(key, " resourceSpans resource_spans batches ")) {
      clues.nested = Format::Otlp;
    }
  }

  [[noreturn]] void fail(std::string_view reason) const {
    const std::string_view start = seen_.substr(0, seen_.find_first_not_of(" \t\r\n"));
    throw InputError{.cause = spans_only_ ? concat("the input is not otlp, jaeger, zipkin or console: ", reason)
                                          : concat("cannot tell the format: ", reason, "; name it with --input (",
                                                   format_names(), ")"),
                     .line = 1 + static_cast<uint64_t>(std::count(start.begin(), start.end(), '\n')),
                     .ends_file = true};
  }

  static constexpr size_t kLongestQuote = 24;
  static constexpr size_t kLongestEventStart = 256 << 10;

  Lookahead& text_;
  const ReadOptions& options_;
  bool spans_only_;
  std::string_view seen_;
  size_t at_ = 0;
};

}  // namespace

std::optional<Format> detect_format(Lookahead& text, const ReadOptions& options) {
  return Detector(text, options).detect();
}

}  // namespace nwp::runtime
