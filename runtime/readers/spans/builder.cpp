#include "runtime/readers/spans/builder.h"

#include <utility>

#include "runtime/json/key_tree.h"
#include "runtime/text/escape.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {}  // namespace

SpanBuilder::SpanBuilder(const Reading& reading, SpanStore& store, Origin origin)
    : in_(reading),
      store_(store),
      origin_(origin),
      file_(origin == Origin::File ? store.add_file(reading.file) : 0),
      discovers_(static_cast<bool>(reading.fields.on_lookup)),
      name_(reading.fields.with_key("name")),
      service_(reading.fields.with_key("service")) {
  for (uint32_t field = 0; field < in_.fields.size(); ++field) {
    const std::string_view key = in_.fields[field].key.view();
    target_of(key).fields.push_back(field);
    const std::vector<std::string_view> alternatives = alternatives_in(key);
    for (const std::string_view& alternative : alternatives) {
      Target& target = target_of(alternative);
      (&alternative == alternatives.data() ? target.fields : target.fallbacks).push_back(field);
    }
    if (!key.starts_with(kHiddenPrefix)) continue;
    Target& hidden = target_of(key.substr(kHiddenPrefix.size()));
    if (hidden.given != Given::Never) hidden.fallbacks.push_back(field);
  }
  for (std::vector<Value>& values : values_) values.resize(in_.fields.size());
}

SpanBuilder::Target& SpanBuilder::target_of(std::string_view key) {
  const uint32_t number = attribute_keys_.insert(key);
  if (number > targets_.size()) {
    targets_.push_back({.given = is_listed(key, kKeysOfAllNodes) ? Given::Always
                                 : is_listed(key, kKeysOfSpans)  ? Given::ToSpans
                                                                 : Given::Never});
  }
  return targets_[number - 1];
}

void SpanBuilder::complain_of_id(const Scalar& value) {
  complain(concat("a span id is ", describe(value), "; expected a string"));
}

void SpanBuilder::end_span() {
  ++spans_;
  in_span_ = false;
  if (!span_.id.present() || trace_ == nullptr) {
    const char* lack = span_.id.present() ? "the span has no trace id" : "the span has no id";
    if (origin_ == Origin::Request) throw InputError{lack, line()};
    complain(lack);
  }
  int64_t end = 0;
  if (span_.end_is_duration && span_.start != kNoTime && span_.end != kNoTime &&
      __builtin_add_overflow(span_.start, span_.end, &end)) {
    complain("the span ends too late for 64 bits of nanoseconds");
  }
  if (complaint_) {
    const char* flaw =
        report_complaint(span_.id.present() ? concat(" (span ", abridged(store_.ids().text_of(span_.id)), ")") : "");
    if (trace_ != nullptr && trace_->flaw == nullptr) trace_->flaw = flaw;
    if (origin_ == Origin::File) return;
  }
  store_.add_span(*trace_, span_, values_of(Owner::Span).data(), span_fields_);
}

bool SpanBuilder::begin_log() {
  in_.options.with_events ? clear(values_of(Owner::Event)) : in_.sink.note(Note::SpanEvent);
  return in_.options.with_events;
}

bool SpanBuilder::begin_link() {
  in_.options.with_links ? clear(values_of(Owner::Event)) : in_.sink.note(Note::SpanLink);
  return in_.options.with_links;
}

void SpanBuilder::end_link(const Scalar& trace_id, SpanId span_id) {
  const std::string trace_text = canonical_id(trace_id.has_text() ? trace_id.text() : "");
  const std::string span_text = store_.ids().text_of(span_id);
  set_name(Owner::Event, Scalar::of("#link"));
  offer(Owner::Event, kTraceIdKey, Scalar::of(trace_text));
  offer(Owner::Event, "id", Scalar::of(span_text));
  add_event({.source = SpanEvent::Source::Link});
}

void SpanBuilder::add_event(const SpanEvent& event) {
  SpanEvent* stored = store_.make_event(event, values_of(Owner::Event).data());
  stored->next = std::exchange(span_.events, stored);
}

void SpanBuilder::end_resource(Resource& resource) {
  store_.fill(resource, values_of(Owner::Resource).data());
  if (!in_span_ && complaint_) resource.flaw = report_complaint("");
}

void SpanBuilder::set(Owner owner, Fields::Indices fields, const Scalar& value) {
  try {
    for (const uint32_t field : fields) {
      Value& converted = values_of(owner)[field];
      // It may end up absent, and must not be listed twice if it is set again.
      if (owner == Owner::Span && converted.present != 0) std::erase(span_fields_, field);
      converted.present = 0;
      in_.fields.convert(field, value, converted);
      if (owner == Owner::Span && converted.present != 0) span_fields_.push_back(field);
    }
  } catch (InputError& error) {
    if (value.type == Scalar::Type::Array)
      error.cause += "; `input spans with attributes` reads the elements of a span's arrays";
    complain(std::move(error.cause));
  }
}

// To the survey of keys, and as a plain event.
void SpanBuilder::show_attribute(Owner owner, std::string_view key, const Scalar& value) {
  if (discovers_ && is_utf8(key)) {
    in_.fields.on_lookup(key);
    if (target_of(key).given != Given::Never && key != "error") in_.fields.on_lookup(concat(kHiddenPrefix, key));
  }
  if (!lists_attributes(owner) || value.type == Scalar::Type::Object || value.type == Scalar::Type::Array) return;
  clear(values_of(Owner::Event));
  list_attribute(key, value);
}

void SpanBuilder::take_attribute(Owner owner, std::string_view key, uint32_t number, const Scalar& value, bool nested) {
  if (wants_all_) [[unlikely]] {
    show_attribute(owner, key, value);
    if (lists_attributes(owner) && value.type == Scalar::Type::Array) return;  // add_element gets its elements
  }
  if (number == KeyMap::kMissing) return;
  Target& target = targets_[number - 1];
  Value* values = values_of(owner).data();
  for (const uint32_t& field : target.fallbacks) {
    if (values[field].present == 0) set(owner, {&field, 1}, value);
  }
  if (target.fields.empty() || (nested && values[target.fields[0]].present != 0)) return;
  if (target.given == Given::Never) return set(owner, target.fields, value);
  if (target.given == Given::Always || owner != Owner::Event) return hide(key, target);
  // Logs often have a message under `error`. That must not stop rules about the bool of that name on spans.
  for (const uint32_t field : target.fields) in_.fields.try_convert(field, value, values[field]);
}

void SpanBuilder::hide(std::string_view key, Target& target) {
  // In two formats the tag `error` is where the field comes from.
  const bool is_source = key == "error" && span_.end_is_duration;
  if (is_source || std::exchange(target.was_hidden, true)) return;
  in_.sink.remark(concat("the attribute \"", key, "\" is hidden by the span's own `", key, "`; the key \"",
                         kHiddenPrefix, key, "\" reads it"));
}

void SpanBuilder::add_element(std::string_view key, const Scalar& value) {
  if (!value.present()) return;
  clear(values_of(Owner::Event));
  const uint32_t number = attribute_keys_.find(key);
  if (number != KeyMap::kMissing) {
    const Target& target = targets_[number - 1];
    if (target.given == Given::Never) set(Owner::Event, target.fields, value);
    set(Owner::Event, target.fallbacks, value);
  }
  if (discovers_ && is_utf8(key)) in_.fields.on_lookup(key);
  list_attribute(key, value);
}

void SpanBuilder::list_attribute(std::string_view key, const Scalar& value) {
  event_name_.assign(1, '@') += key;
  set_name(Owner::Event, Scalar::of(event_name_, is_utf8(key) ? Scalar::Type::String : Scalar::Type::NotUtf8));
  set(Owner::Event, in_.fields.with_key("text"), value);
  add_event({.source = SpanEvent::Source::Attribute});
}

void SpanBuilder::offer(Owner owner, std::string_view key, const Scalar& value) {
  if (value.size == 0) return;
  if (discovers_) in_.fields.on_lookup(key);
  const uint32_t number = attribute_keys_.find(key);
  if (number == KeyMap::kMissing) return;
  for (const auto* fields : {&targets_[number - 1].fields, &targets_[number - 1].fallbacks}) {
    for (const uint32_t& field : *fields) {
      const bool is_text = in_.fields[field].type == FieldType::String;
      if (is_text && values_of(owner)[field].present == 0) set(owner, {&field, 1}, value);
    }
  }
}

bool SpanBuilder::plan_fields(RowPlan& plan, Fields::Indices fields, size_t column, RowPlan::Rank rank) const {
  return std::ranges::all_of(fields, [&](uint32_t field) {
    const bool takes_none = rank == RowPlan::Rank::YieldsIfText && in_.fields[field].type != FieldType::String;
    return takes_none || plan.add(in_.fields, field, column, rank);
  });
}

bool SpanBuilder::plan_name(RowPlan& plan, size_t column) const {
  return plan_fields(plan, name_, column, RowPlan::Rank::Overrides);
}

bool SpanBuilder::plan_attribute(RowPlan& plan, uint32_t number, size_t column) const {
  const Target& target = targets_[number - 1];
  return plan_fields(plan, target.fallbacks, column, RowPlan::Rank::Yields) &&
         (target.given != Given::Never || plan_fields(plan, target.fields, column, RowPlan::Rank::Overrides));
}

bool SpanBuilder::plan_status_message(RowPlan& plan, size_t column) const {
  const uint32_t number = attribute_keys_.find(kStatusMessageKey);
  return number == KeyMap::kMissing ||
         (plan_fields(plan, targets_[number - 1].fields, column, RowPlan::Rank::YieldsIfText) &&
          plan_fields(plan, targets_[number - 1].fallbacks, column, RowPlan::Rank::YieldsIfText));
}

void SpanBuilder::note_dropped(Dropped what) {
  constexpr std::string_view kThings[] = {"attributes", "events", "links"};
  const bool is_read[] = {true, in_.options.with_events, in_.options.with_links};
  const auto index = static_cast<size_t>(what);
  if (!is_read[index] || std::exchange(warned_of_dropped_[index], true)) return;
  const std::string doubt = concat("some spans are incomplete: their SDK dropped ", kThings[index], " past its limit");
  origin_ == Origin::File ? in_.warn(doubt) : in_.sink.warn(doubt);
}

void SpanBuilder::complain(std::string cause) {
  if (!complaint_) complaint_ = InputError{std::move(cause), line()};
}

const char* SpanBuilder::report_complaint(std::string_view about) {
  InputError error = *std::exchange(complaint_, std::nullopt);
  error.cause += about;
  if (origin_ == Origin::Request) return store_.keep(error.cause);
  in_.sink.bad_record(error);
  return "a bad value";
}

void SpanBuilder::spoil_recent_traces() {
  for (SpanStore::Trace* trace : recent_traces_) trace->flaw = "malformed input";
}

void SpanBuilder::forget_recent_traces() {
  recent_traces_.clear();
  complaint_.reset();
  in_span_ = false;
}

}  // namespace nwp::runtime
