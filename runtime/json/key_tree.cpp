#include "runtime/json/key_tree.h"

#include <algorithm>

namespace nwp::runtime {

namespace {

std::vector<KeyPath> paths_of_one(std::string_view key) {
  // Each dot may or may not separate two levels. Past this many, only all and none are tried.
  constexpr size_t kMostFreeDots = 6;
  const size_t dots = std::count(key.begin(), key.end(), '.');
  const auto split = [key](auto separates) {
    KeyPath path(1);
    size_t dot = 0;
    for (const char c : key) {
      if (c == '.' && separates(dot++)) {
        path.emplace_back();
      } else {
        path.back() += c;
      }
    }
    return path;
  };
  if (dots > kMostFreeDots) return {{std::string(key)}, split([](size_t) { return true; })};
  std::vector<KeyPath> paths;
  paths.reserve(size_t{1} << dots);
  for (size_t choice = 0; choice < size_t{1} << dots; ++choice) {
    paths.push_back(split([&](size_t dot) { return (choice >> dot & 1) != 0; }));
  }
  std::stable_sort(paths.begin(), paths.end(), [](const KeyPath& a, const KeyPath& b) { return a.size() < b.size(); });
  return paths;
}

}  // namespace

std::vector<std::string_view> alternatives_in(std::string_view key) {
  constexpr std::string_view kSeparator = " | ";
  std::vector<std::string_view> keys;
  for (size_t end = 0; (end = key.find(kSeparator)) != key.npos; key.remove_prefix(end + kSeparator.size())) {
    keys.push_back(key.substr(0, end));
  }
  if (!keys.empty()) keys.push_back(key);
  return keys;
}

std::vector<KeyPath> paths_of(std::string_view key) {
  std::vector<KeyPath> paths = paths_of_one(key);
  for (const std::string_view alternative : alternatives_in(key)) {
    std::ranges::move(paths_of_one(alternative), std::back_inserter(paths));
  }
  return paths;
}

uint32_t KeyTree::add(const KeyPath& path, uint32_t& cells) {
  KeyTree* level = this;
  for (size_t depth = 0;; ++depth) {
    const uint32_t number = level->keys_.insert(path[depth]);
    if (number == level->members_.size()) level->members_.emplace_back();
    Member& member = level->members_[number];
    if (depth + 1 == path.size()) {
      if (member.cell == kNoCell) member.cell = cells++;
      return member.cell;
    }
    if (!member.inside) member.inside = std::make_unique<KeyTree>();
    level = member.inside.get();
  }
}

}  // namespace nwp::runtime
