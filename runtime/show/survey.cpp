#include "runtime/show/survey.h"

#include <algorithm>
#include <set>

#include "runtime/readers/fields.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMostSamples = 3;
constexpr size_t kLongestSample = 24;
constexpr size_t kWidestItem = 56;
constexpr std::string_view kUnusableNames =
    " and or not implies iff true false some no every at exactly match matches contains starts ends in has is return "
    "previous later earlier field let property automaton assume assert satisfiable import input node nodes root roots "
    "child children descendant descendants parent ancestor ancestors duration name time ";

std::string item_for(const KeySurvey& key, std::set<std::string>& taken) {
  const bool built_in = key.key() == "name" || (key.key() == "time" && key.type() == FieldType::Int);
  if (built_in) return concat("# ", key.key(), ": ", type_name(key.type()), " is built in");
  const std::string name = identifier_for(key.key(), taken);
  std::string item = concat("field ", name, ": ", type_name(key.type()));
  if (name != key.key()) append_json_string(item += " from ", key.key());
  return item;
}

}  // namespace

std::string identifier_for(std::string_view key, std::set<std::string>& taken) {
  std::string stem;
  for (const char c : key) {
    if (is_letter(c) || is_digit(c)) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '_') {
      stem += '_';
    }
  }
  if (stem.ends_with('_')) stem.pop_back();
  if (stem.empty() || is_digit(stem[0])) stem.insert(0, "key");
  if (is_listed(stem, kUnusableNames)) stem += "_field";
  std::string name = stem;
  for (int number = 2; !taken.insert(name).second; ++number) name = concat(stem, '_', number);
  return name;
}

void KeySurvey::add(std::string_view text) {
  ++count_;
  std::erase_if(types_, [text](FieldType type) {
    Value value = {};
    return !convert_text(type, Scalar::of(text), value);
  });
  // One byte more than is shown tells that there is more.
  const std::string_view sample = text.substr(0, kLongestSample + 1);
  if (samples_.size() < kMostSamples && std::find(samples_.begin(), samples_.end(), sample) == samples_.end()) {
    samples_.emplace_back(sample);
  }
}

FieldType KeySurvey::type() const { return types_.empty() || key_ == "name" ? FieldType::String : types_.front(); }

std::string field_items(const std::vector<KeySurvey>& keys, std::set<std::string> taken) {
  std::vector<std::pair<std::string, const KeySurvey*>> items;
  size_t width = 0;
  for (const KeySurvey& key : keys) {
    if (key.count() == 0) continue;
    const size_t size = items.emplace_back(item_for(key, taken), &key).first.size();
    if (size <= kWidestItem) width = std::max(width, size);
  }
  std::string text;
  for (auto& [item, key] : items) {
    item.resize(std::max(width, item.size()), ' ');
    append(text, item, "  # ", counted(key->count(), "event"));
    for (const std::string& sample : key->samples()) {
      append(text, &sample == key->samples().data() ? ": " : ", ",
             key->type() == FieldType::String ? in_quotes(sample, kLongestSample) : abridged(sample, kLongestSample));
    }
    text += '\n';
  }
  return text;
}

}  // namespace nwp::runtime
