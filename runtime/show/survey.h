#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/program.h"

namespace nwp::runtime {

// What was found under one key, and so the type that a field for it could have.
class KeySurvey {
 public:
  explicit KeySurvey(std::string key) : key_(std::move(key)) {}

  void add(std::string_view text);

  const std::string& key() const { return key_; }
  uint64_t count() const { return count_; }
  // The narrowest type to which every value converts.
  FieldType type() const;
  const std::vector<std::string>& samples() const { return samples_; }

  bool is_of_resource = false;  // many spans share it, as they do their service's name

 private:
  std::string key_;
  uint64_t count_ = 0;
  std::vector<FieldType> types_ = {FieldType::Bool, FieldType::Int, FieldType::Bits, FieldType::Float};
  std::vector<std::string> samples_;
};

// A `field` item for each key that had a value, with how often and a few samples. It can be pasted into a .nwp file.
// No item gets a name that is `taken`.
std::string field_items(const std::vector<KeySurvey>& keys, std::set<std::string> taken = {});

// A name for `key` that the language allows and that is not yet `taken`, which it then is.
std::string identifier_for(std::string_view key, std::set<std::string>& taken);

}  // namespace nwp::runtime
