#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/readers/row_plan.h"
#include "runtime/readers/spans/formats.h"

namespace nwp::runtime {

// What the readers of all span formats share: the span being read, and which fields its attributes go to.
// A bad value is reported when its span or resource ends, since only then is it known which traces it spoils.
class SpanBuilder {
 public:
  // In a request, a bad value only leaves a flaw on its trace, and a span with no ids throws.
  enum class Origin : uint8_t { File, Request };

  SpanBuilder(const Reading& reading, SpanStore& store, Origin origin);
  virtual ~SpanBuilder() = default;

 protected:
  enum class Owner : uint8_t { Span, Resource, Event };
  enum class Dropped : uint8_t { Attributes, Events, Links };

  // Deeper maps and arrays are not looked into.
  static constexpr int kMostAttributeLevels = 8;
  // Nor are those under a longer key, which would be copied for each key below it.
  static constexpr size_t kLongestNestedKey = 1024;

  // The line being read, or 0 if there are none.
  virtual uint64_t line() const = 0;

  void begin_span(uint64_t line) {
    span_ = {.line = static_cast<uint32_t>(line), .file = file_};
    trace_ = nullptr;
    in_span_ = true;
    for (const uint32_t field : span_fields_) values_of(Owner::Span)[field].present = 0;
    span_fields_.clear();
  }
  [[gnu::always_inline]] void set_trace(const Scalar& id) {
    if (!id.has_text() || id.size == 0) return;
    trace_ = &store_.trace_with_id(id.text(), span_.from_zipkin);
    if (recent_traces_.empty() || recent_traces_.back() != trace_) recent_traces_.push_back(trace_);
  }
  [[gnu::always_inline]] void set_id(SpanId& id, const Scalar& value) {
    if (value.has_text()) return store_.ids().parse(value.text(), id);
    if (value.present()) complain_of_id(value);
    id = {};
  }
  void set_name(Owner owner, const Scalar& name) { set(owner, name_, name); }
  void set_status_message(const Scalar& message) { offer(Owner::Span, kStatusMessageKey, message); }
  void end_span();

  // These add to a plan what set_name, set_attribute and set_status_message do for a span, and return as RowPlan::add.
  bool plan_name(RowPlan& plan, size_t column) const;
  bool plan_attribute(RowPlan& plan, uint32_t number, size_t column) const;
  bool plan_status_message(RowPlan& plan, size_t column) const;
  // Ends a span of `text_bytes` whose fields are in `columns`. If anything is wrong with it, it only returns false.
  [[gnu::always_inline]] bool end_planned_span(const RowPlan& plan, const Scalar* columns, size_t text_bytes) {
    if (has_complaint() || !span_.id.present() || trace_ == nullptr) return false;
    const auto pack = [&](char* row) { return plan.pack(in_.fields, columns, row); };
    if (!store_.add_span(*trace_, span_, plan.most_bytes(text_bytes), pack)) return false;
    ++spans_;
    in_span_ = false;
    return true;
  }

  // Each returns false, and counts it as skipped, if such plain events are not wanted.
  bool begin_log();
  bool begin_link();
  void end_log(int64_t time) { add_event({time}); }
  void end_link(const Scalar& trace_id, SpanId span_id);

  void begin_resource() { clear(values_of(Owner::Resource)); }
  void set_service(const Scalar& name) { set(Owner::Resource, service_, name); }
  void end_resource(Resource& resource);

  // The parts of set_attribute, for a reader that would rather not make a value that nothing takes.
  [[gnu::always_inline]] uint32_t target_number(std::string_view key) const { return attribute_keys_.find(key); }
  bool is_wanted(uint32_t number) const { return number != KeyMap::kMissing || wants_all_; }
  void take_attribute(Owner owner, std::string_view key, uint32_t number, const Scalar& value, bool nested);

  bool lists_attributes(Owner owner) const { return in_.options.with_attributes && owner == Owner::Span; }
  // With `nested`, the key was made by joining others, and a value that the field already has stays.
  [[gnu::always_inline]] void set_attribute(Owner owner, std::string_view key, const Scalar& value,
                                            bool nested = false) {
    const uint32_t number = target_number(key);
    if (is_wanted(number) && value.present()) take_attribute(owner, key, number, value, nested);
  }
  // 0 if such an attribute can have no effect, and otherwise the number for take_attribute.
  uint32_t number_of_attribute(std::string_view key) const { return attribute_keys_.find(key); }
  bool wants_all_attributes() const { return wants_all_; }
  // One of the values in the array under `key`. Only for an owner whose attributes are listed.
  void add_element(std::string_view key, const Scalar& value);
  // A value of the format's own, under a key that an attribute may have too, and then wins.
  void offer(Owner owner, std::string_view key, const Scalar& value);
  void note_dropped(Dropped what);

  void complain(std::string cause);
  void withdraw_complaint() { complaint_.reset(); }
  bool has_complaint() const { return complaint_.has_value(); }
  // After an exception: the traces met since the last call have lost spans.
  void spoil_recent_traces();
  void forget_recent_traces();

  Reading in_;
  SpanStore& store_;
  SpanRecord span_;
  SpanStore::Trace* trace_ = nullptr;
  uint64_t spans_ = 0;
  const Origin origin_;
  const uint32_t file_;

 private:
  // Whether the format itself gives the field of a key, so that no attribute does.
  enum class Given : uint8_t { Never, ToSpans, Always };

  // Where an attribute goes.
  struct Target {
    std::vector<uint32_t> fields;
    std::vector<uint32_t> fallbacks;  // these take it only if they have no value yet
    Given given = Given::Never;
    bool was_hidden = false;
  };

  std::vector<Value>& values_of(Owner owner) { return values_[static_cast<size_t>(owner)]; }
  Target& target_of(std::string_view key);
  void show_attribute(Owner owner, std::string_view key, const Scalar& value);
  void hide(std::string_view key, Target& target);
  void list_attribute(std::string_view key, const Scalar& value);
  void set(Owner owner, Fields::Indices fields, const Scalar& value);
  bool plan_fields(RowPlan& plan, Fields::Indices fields, size_t column, RowPlan::Rank rank) const;
  void complain_of_id(const Scalar& value);
  void add_event(const SpanEvent& event);
  const char* report_complaint(std::string_view about);

  bool discovers_;
  bool wants_all_ = discovers_ || in_.options.with_attributes;
  Fields::Indices name_, service_;
  KeyMap attribute_keys_;
  std::vector<Target> targets_;
  std::vector<Value> values_[3];
  std::vector<uint32_t> span_fields_;  // those that were set; most spans have few of the wanted ones
  std::optional<InputError> complaint_;
  std::vector<SpanStore::Trace*> recent_traces_;
  std::string event_name_;
  bool warned_of_dropped_[3] = {};
  bool in_span_ = false;
};

}  // namespace nwp::runtime
