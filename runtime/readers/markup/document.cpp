#include "runtime/readers/markup/document.h"

#include <algorithm>

namespace nwp::runtime {

Document::Document(const Reading& reading)
    : in_(reading),
      name_(reading.fields.with_key("name")),
      name_space_(reading.fields.with_key("ns")),
      text_(reading.fields.with_key("text")),
      values_(reading.fields.size()),
      open_(reading.fields),
      rows_(reading.fields) {
  wanted_initials_.fill(in_.options.with_attributes || in_.fields.on_lookup);
  for (const FieldInfo& field : in_.fields.infos()) {
    const std::string_view key = field.key.view();
    if (!key.starts_with('@') || key.size() == 1) continue;
    if (attribute_names_.insert(key.substr(1)) == attribute_fields_.size())
      attribute_fields_.push_back(in_.fields.with_key(key));
    wanted_initials_[static_cast<uint8_t>(key[1])] = true;
    if (key.find(':') != std::string_view::npos) wanted_initials_.fill(true);
  }
}

void Document::add_attribute(std::string_view name, std::string_view value) {
  if (value.size() > in_.options.limits.value_bytes) throw InputError{in_.options.limits.too_long(), call_line_};
  set(attribute_fields_[attribute_names_.find(name)], value, call_line_);
  if (in_.fields.on_lookup) in_.fields.on_lookup(concat('@', name));
  if (in_.options.with_attributes) attributes_.push_back({concat('@', name), std::string(value)});
}

void Document::hold_call() {
  held_call_.resize(rows_.size_of(values_.data()));
  rows_.pack(values_.data(), held_call_.data());
}

void Document::end_tag(std::string_view name, uint64_t line) {
  end_text();
  clear(values_);
  set(name_, name, line);
  feed(EventKind::Return, line);
}

bool Document::finish() {
  end_text();
  if (trace_) trace_->finish();
  return trace_ != nullptr;
}

void Document::begin_text(uint64_t line) {
  text_line_ = line;
  if (text_.empty()) feed_text("#text", {}, line);
}

void Document::feed_held() {
  if (!held_call_.empty()) {
    clear(values_);
    rows_.overlay(held_call_.data(), values_.data());
    if (text_line_ != 0) set(text_, run_, text_line_);
    feed_call();
    held_call_.clear();
  }
  if (text_line_ != 0) feed_text("#text", run_, text_line_);
  run_.clear();
}

void Document::feed_attributes() {
  for (const Attribute& attribute : attributes_) feed_text(attribute.key, attribute.value, call_line_);
  attributes_.clear();
}

void Document::feed_text(std::string_view name, std::string_view text, uint64_t line) {
  clear(values_);
  set(name_, name, line);
  set(text_, text, line);
  feed(EventKind::Event, line);
}

void Document::convert(uint32_t field, std::string_view text, uint64_t line) {
  try {
    in_.fields.convert(field, Scalar::of(text), values_[field]);
  } catch (InputError& error) {
    error.line = line;
    throw;
  }
}

void Document::open_trace() { trace_ = in_.sink.open({.file = in_.file, .alone = true}); }

}  // namespace nwp::runtime
