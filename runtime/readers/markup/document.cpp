#include "runtime/readers/markup/document.h"

#include <algorithm>

namespace nwp::runtime {

Document::Document(const Reading& reading)
    : in_(reading),
      name_(reading.fields.with_key("name")),
      name_space_(reading.fields.with_key("ns")),
      text_(reading.fields.with_key("text")),
      wants_attributes_(reading.options.with_attributes || reading.fields.on_lookup),
      values_(reading.fields.size()),
      open_(reading.fields),
      rows_(reading.fields) {
  for (const FieldInfo& field : in_.fields.infos()) wants_attributes_ |= field.key.view().starts_with('@');
}

void Document::begin_element(std::string_view name, std::string_view name_space, uint64_t line) {
  end_text();
  call_line_ = line;
  clear(values_);
  set(name_, name, line);
  if (!name_space.empty()) set(name_space_, name_space, line);
}

void Document::add_attribute(std::string_view name, std::string_view value) {
  if (value.size() > in_.options.limits.value_bytes) throw InputError{in_.options.limits.too_long(), call_line_};
  key_ = '@';
  key_ += name;
  set(in_.fields.with_key(key_), value, call_line_);
  if (in_.options.with_attributes) attributes_.push_back({key_, std::string(value)});
}

void Document::open_element(bool remembered) {
  call_remembered_ = remembered;
  if (text_.empty()) return feed_call();
  held_call_.resize(rows_.size_of(values_.data()));
  rows_.pack(values_.data(), held_call_.data());
}

void Document::close_element(uint64_t line) {
  end_text();
  open_.pop(values_);
  feed(EventKind::Return, line);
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

void Document::end_text() {
  if (!text_.empty()) {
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
  text_line_ = 0;
}

void Document::feed_call() {
  if (call_remembered_) open_.push(values_.data());
  feed(EventKind::Call, call_line_);
  for (const Attribute& attribute : attributes_) feed_text(attribute.key, attribute.value, call_line_);
  attributes_.clear();
}

void Document::feed_text(std::string_view name, std::string_view text, uint64_t line) {
  clear(values_);
  set(name_, name, line);
  set(text_, text, line);
  feed(EventKind::Event, line);
}

void Document::set(Fields::Indices fields, std::string_view text, uint64_t line) {
  try {
    in_.fields.convert(fields, Scalar::of(text), values_.data());
  } catch (InputError& error) {
    error.line = line;
    throw;
  }
}

void Document::feed(EventKind kind, uint64_t line) {
  if (!trace_) trace_ = in_.sink.open({.file = in_.file, .alone = true});
  trace_->feed(kind, values_.data(), line);
}

}  // namespace nwp::runtime
