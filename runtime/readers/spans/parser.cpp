#include "runtime/readers/spans/parser.h"

#include <memory>

#include "runtime/parallel/splitter.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {

SpanParser::SpanParser(const Reading& reading, SpanStore& store, Origin origin)
    : SpanBuilder(reading, store, origin),
      cursor_(reading.text, reading.options.limits, reading.options.window_bytes) {}

void SpanParser::restart(ByteSource& text) {
  cursor_.restart(text, {});
  forget_recent_traces();
  nested_.clear();
}

class SpanParser::Part final : public PartReader {
 public:
  Part(SpanParser& whole, std::function<std::unique_ptr<SpanParser>()> make) : whole_(whole), make_(std::move(make)) {}

  // A parser gives each warning once, and none for a span of a shape that it knows.
  void forget_dropped_part() override { own_ = make_(); }
  JsonCursor& cursor() override { return own_->cursor_; }
  void read_part() override {
    own_->store_.forget_traces();
    own_->spans_ = 0;
    while (own_->cursor_.next_document()) own_->read_or_skip_document();
    if (!own_->store_.can_be_merged()) fail_stream("its ids depend on other parts");
  }
  void hand_over(Tape& tape, uint64_t lines_before) override {
    tape.play(whole_.in_.sink);
    whole_.store_.merge(own_->store_, whole_.file_, lines_before);
    whole_.spans_ += own_->spans_;
  }

 private:
  SpanParser& whole_;
  std::function<std::unique_ptr<SpanParser>()> make_;
  std::unique_ptr<SpanParser> own_ = make_();
};

bool SpanParser::read_file(MakeParser make_parser) {
  // A request on one line may well have 100 KB.
  constexpr size_t kPartScale = 2;
  Splitter splitter(in_, kPartScale, [&](const Reading& part, size_t number) {
    return std::make_unique<Part>(
        *this, [make_parser, &part, &store = store_.part(number)] { return make_parser(part, store); });
  });
  bool damaged = false;
  while (cursor_.next_document()) {
    if (splitter.is_due(cursor_)) {
      splitter.read_ahead(cursor_, {{'\n', cursor_.peek()}, 1});
    } else if (!read_or_skip_document()) {
      damaged = true;
    }
  }
  return spans_ > 0 || damaged;
}

bool SpanParser::read_or_skip_document() {
  cursor_.mark();
  forget_recent_traces();
  nested_.clear();
  const uint64_t spans_before = spans_;
  try {
    read_document();
    if (spans_ == spans_before) in_.sink.note(Note::ForeignDocument);
    return true;
  } catch (const InputError& error) {
    spoil_recent_traces();
    if (error.ends_file) throw;
    in_.sink.bad_record(error);
    cursor_.skip_to_next_record();
    return false;
  }
}

void SpanParser::nest_member(size_t before, std::string_view key, const Scalar& value) {
  if (key.size() > kLongestNestedKey) return nested_.resize(before);
  for (size_t inner = before; inner < nested_.size(); ++inner) {
    nested_[inner].suffix = concat('.', key, nested_[inner].suffix);
  }
  nested_.push_back({concat('.', key), value});
}

void SpanParser::nest_element(size_t before, const Scalar& value) {
  nested_.push_back({"", value});
  for (size_t inner = before; inner < nested_.size(); ++inner) nested_[inner].is_element = true;
}

void SpanParser::set_nested_attributes(Owner owner, std::string_view key) {
  if (key.size() > kLongestNestedKey) nested_.clear();
  for (const auto& [suffix, value, is_element] : nested_) {
    if (!is_element) {
      set_attribute(owner, concat(key, suffix), value, true);
    } else if (lists_attributes(owner) && value.type != Scalar::Type::Object && value.type != Scalar::Type::Array) {
      add_element(concat(key, suffix), value);
    }
  }
  nested_.clear();
}

Scalar SpanParser::read_plain_value(int level) {
  const char first = level < kMostAttributeLevels ? cursor_.peek() : '\0';
  if (first == '{') {
    cursor_.members([&](std::string_view key) {
      const size_t before = nested_.size();
      nest_member(before, key, read_plain_value(level + 1));
    });
    return {.type = Scalar::Type::Object};
  }
  if (first != '[' || !in_.options.with_attributes) return cursor_.value();
  cursor_.elements([&] {
    const size_t before = nested_.size();
    nest_element(before, read_plain_value(level + 1));
  });
  return {.type = Scalar::Type::Array};
}

void SpanParser::read_dropped_count(Dropped what) {
  const Scalar count = cursor_.value();
  if (count.has_text() && !count.is("0")) note_dropped(what);
}

void SpanParser::read_reply_errors() {
  const auto warn = [this](const Scalar& message) {
    in_.warn(
        concat("the reply has an error, so it may be incomplete", message.size > 0 ? ": " + describe(message) : ""));
  };
  const auto read_one = [&] {
    Scalar message;
    if (cursor_.peek() != '{') {
      message = cursor_.value();
      if (message.size > 0 && !message.is("false")) warn(message);
      return;
    }
    cursor_.members([&](std::string_view key) {
      const Scalar value = cursor_.value();
      if (key == "message" || key == "msg") message = value;
    });
    warn(message);
  };
  cursor_.peek() == '[' ? cursor_.elements(read_one) : read_one();
}

bool SpanParser::is_error(const Scalar& code) {
  std::string_view name = code.text();
  if (name.starts_with("STATUS_CODE_")) name.remove_prefix(12);
  if (!code.present() || code.is("0") || code.is("1") || equals_ignoring_case(name, "ok") ||
      equals_ignoring_case(name, "unset"))
    return false;
  if (code.is("2") || equals_ignoring_case(name, "error")) return true;
  int64_t number = 0;
  if (!to_integer(code, number) || number < 0 || number > 2) {
    complain(concat("the status code is ", describe(code), "; expected 0, 1, 2, or the name of unset, ok or error"));
  }
  return number == 2;
}

int64_t SpanParser::no_time(const Scalar& value, const char* key) {
  if (value.present()) {
    complain(concat('"', key, "\" is ", describe(value), "; expected a number that fits 64 bits as whole nanoseconds"));
  }
  return kNoTime;
}

SpanKind SpanParser::kind_named(std::string_view name) {
  if (name.starts_with("SPAN_KIND_")) name.remove_prefix(10);
  if (equals_ignoring_case(name, "server")) return SpanKind::Server;
  if (equals_ignoring_case(name, "client")) return SpanKind::Client;
  if (equals_ignoring_case(name, "producer")) return SpanKind::Producer;
  if (equals_ignoring_case(name, "consumer")) return SpanKind::Consumer;
  return SpanKind::Unspecified;
}

void SpanParser::refuse_foreign(std::string_view key, std::string_view format) const {
  cursor_.fail(
      concat("this document has the key ", in_quotes(key), ", so it is not ", format, "; a file has one format"));
}

}  // namespace nwp::runtime
