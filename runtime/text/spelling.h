#pragma once

#include <string_view>

namespace nwp::runtime {

// By how many bytes the sizes of a text and its misspelling may differ.
inline constexpr size_t kMostSlips = 2;

// Whether one could be a slip for the other. They differ in case, in punctuation or by a letter, or by two if they are
// long. They never differ in digits, which tell "h1" from "h2" on purpose.
bool is_near(std::string_view one, std::string_view other);

}  // namespace nwp::runtime
