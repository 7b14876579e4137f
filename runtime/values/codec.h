#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

// The bytes in which a monitor carries its Rules. One compiler writes and reads them, so they have no version.
namespace nwp::runtime::values {

template <class T>
void encode(T& item, std::string& bytes) {
  if constexpr (std::is_scalar_v<T>) {
    bytes.append(reinterpret_cast<const char*>(&item), sizeof item);
  } else if constexpr (requires { item.members(); }) {
    std::apply([&](auto&... member) { (encode(member, bytes), ...); }, item.members());
  } else {
    uint32_t size = item.size();
    encode(size, bytes);
    for (auto& element : item) encode(element, bytes);
  }
}

template <class T>
void decode(T& item, std::string_view& bytes) {
  if constexpr (std::is_scalar_v<T>) {
    bytes.copy(reinterpret_cast<char*>(&item), sizeof item);
    bytes.remove_prefix(sizeof item);
  } else if constexpr (requires { item.members(); }) {
    std::apply([&](auto&... member) { (decode(member, bytes), ...); }, item.members());
  } else {
    uint32_t size = 0;
    decode(size, bytes);
    item.resize(size);
    for (auto& element : item) decode(element, bytes);
  }
}

}  // namespace nwp::runtime::values
