#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/json/key_map.h"
#include "runtime/json/scalar.h"

namespace nwp::runtime {

using KeyPath = std::vector<std::string>;

// The paths that a key with dots may mean, best first: the literal key, then ever more deeply nested ones.
std::vector<KeyPath> paths_of(std::string_view key);

// "a" and "b" for the key "a | b", which reads the first of them that is there. Nothing for any other key.
std::vector<std::string_view> alternatives_in(std::string_view key);

// The members of a record that are wanted. Each distinct path has a cell, where a parser leaves its value.
class KeyTree {
 public:
  // Values that nobody wants go here, which spares a branch.
  static constexpr uint32_t kNoCell = 0;

  struct Member {
    uint32_t cell = kNoCell;
    std::unique_ptr<KeyTree> inside;  // the wanted members of an object under this key
  };

  // The cell of `path`. A new one takes the number `cells`, which then grows.
  uint32_t add(const KeyPath& path, uint32_t& cells);

  // `key` must be padded.
  const Member& find(std::string_view key) const { return members_[keys_.find_padded(key)]; }

  const std::vector<std::string>& keys() const { return keys_.keys(); }
  // For one of keys().
  const Member& member(size_t index) const { return members_[index + 1]; }

 private:
  KeyMap keys_;
  std::vector<Member> members_ = std::vector<Member>(1);
};

}  // namespace nwp::runtime
