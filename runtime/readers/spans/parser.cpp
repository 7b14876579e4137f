#include "runtime/readers/spans/parser.h"

#include "runtime/text/escape.h"

namespace nwp::runtime {

SpanParser::SpanParser(const Reading& reading, SpanStore& store)
    : in_(reading),
      store_(store),
      cursor_(reading.text, reading.options.limits, reading.options.window_bytes),
      file_(store.add_file(reading.file)),
      name_(reading.fields.with_key("name")),
      service_(reading.fields.with_key("service")) {
  for (const FieldInfo& field : in_.fields.infos()) {
    const std::string_view key = field.key.view();
    given_.push_back(is_listed(key, " name time ")                   ? Given::Always
                     : is_listed(key, " id end service kind error ") ? Given::ToSpans
                                                                     : Given::Never);
  }
  for (std::vector<Value>& values : values_) values.resize(in_.fields.size());
}

bool SpanParser::read() {
  bool damaged = false;
  while (cursor_.next_document()) {
    cursor_.mark();
    traces_of_document_.clear();
    const uint64_t spans_before = spans_;
    try {
      read_document();
      if (spans_ == spans_before) in_.sink.note(Note::ForeignDocument);
    } catch (const InputError& error) {
      for (SpanStore::Trace* trace : traces_of_document_) trace->spoiled = true;
      if (error.ends_file) throw;
      in_.sink.bad_record(error);
      complaint_.reset();
      in_span_ = false;
      damaged = true;
      cursor_.skip_to_next_record();
    }
  }
  return spans_ > 0 || damaged;
}

void SpanParser::begin_span() {
  cursor_.release();
  if (cursor_.peek() != '{') cursor_.fail_expected("a span, which is an object");
  span_ = {.line = static_cast<uint32_t>(cursor_.line()), .file = file_};
  trace_ = nullptr;
  in_span_ = true;
  for (const uint32_t field : span_fields_) values_of(Owner::SpanRecord)[field].present = 0;
  span_fields_.clear();
}

void SpanParser::set_trace(const Scalar& id) {
  if (!id.has_text() || id.size == 0) return;
  trace_ = &store_.trace_with_id(id.text());
  if (traces_of_document_.empty() || traces_of_document_.back() != trace_) traces_of_document_.push_back(trace_);
}

void SpanParser::read_id(SpanId& id) {
  const Scalar value = cursor_.value();
  if (value.has_text()) return store_.ids().parse(value.text(), id);
  if (value.present()) complain(concat("a span id is ", describe(value), "; expected a string"));
  id = {};
}

void SpanParser::set_name(Owner owner, const Scalar& name) { set(owner, name_, name); }

void SpanParser::end_span() {
  ++spans_;
  in_span_ = false;
  if (!span_.id.present()) complain("the span has no id");
  if (trace_ == nullptr) complain("the span has no trace id");
  int64_t end = 0;
  if (span_.end_is_duration && span_.start != kNoTime && span_.end != kNoTime &&
      __builtin_add_overflow(span_.start, span_.end, &end)) {
    complain("the span ends too late for 64 bits of nanoseconds");
  }
  if (!complaint_) return store_.add_span(*trace_, span_, values_of(Owner::SpanRecord).data(), span_fields_);
  report_complaint(span_.id.present() ? concat(" (span ", abridged(store_.ids().text_of(span_.id)), ")") : "");
  if (trace_ != nullptr) trace_->spoiled = true;
}

void SpanParser::end_resource(Resource& resource) {
  store_.fill(resource, values_of(Owner::Resource).data());
  if (!in_span_ && report_complaint("")) resource.spoiled = true;
}

void SpanParser::set(Owner owner, Fields::Indices fields, const Scalar& value) {
  try {
    for (const uint32_t field : fields) {
      Value& converted = values_of(owner)[field];
      if (owner == Owner::SpanRecord && converted.present == 0) span_fields_.push_back(field);
      in_.fields.convert(field, value, converted);
    }
  } catch (InputError& error) {
    complain(std::move(error.cause));
  }
}

void SpanParser::set_attribute(Owner owner, Fields::Indices fields, const Scalar& value, bool yielding) {
  const Given given = given_[fields[0]];
  Value* values = values_of(owner).data();
  if (yielding && values[fields[0]].present != 0) return;
  if (given == Given::Never) return set(owner, fields, value);
  // Logs often have a message under `error`. That must not stop rules about the bool of that name on spans.
  if (given == Given::ToSpans && owner == Owner::Event) {
    for (const uint32_t field : fields) in_.fields.try_convert(field, value, values[field]);
  }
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

void SpanParser::complain(std::string cause) {
  if (!complaint_) complaint_ = InputError{std::move(cause), cursor_.line()};
}

bool SpanParser::report_complaint(std::string_view about) {
  if (!complaint_) return false;
  InputError error = *std::exchange(complaint_, std::nullopt);
  error.cause += about;
  in_.sink.bad_record(error);
  return true;
}

}  // namespace nwp::runtime
