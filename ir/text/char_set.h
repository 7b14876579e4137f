#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nwp::ir {

inline constexpr char32_t kLastChar = 0x10ffff;

// A set of code points, as sorted ranges that do not touch.
class CharSet {
 public:
  struct Range {
    char32_t first;
    char32_t last;
  };

  CharSet() = default;
  CharSet(char32_t first, char32_t last) : ranges_{{first, last}} {}

  // From the first and last character of each range: "09AZ".
  static CharSet of_ranges(std::string_view bounds);
  // A general category such as "Lu", a script such as "Greek", or "Any".
  static std::optional<CharSet> of_unicode_class(const std::string& name);

  void add(const CharSet& other);
  CharSet complement() const;
  // With every character that is the same as a member under simple case folding.
  CharSet with_other_cases() const;
  bool contains(char32_t character) const;
  const std::vector<Range>& ranges() const { return ranges_; }

 private:
  void normalize();

  std::vector<Range> ranges_;
};

}  // namespace nwp::ir
