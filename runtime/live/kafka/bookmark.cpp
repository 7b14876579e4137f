#include "runtime/live/kafka/bookmark.h"

#include <charconv>

#include "runtime/input/error.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

std::string Bookmark::metadata() const {
  return concat("nwp ", kFormatVersion, " offset=", offset, " from=", from, " seen=", seen, " clock=", clock.count());
}

std::optional<Bookmark> parse_bookmark(int64_t offset, std::string_view metadata) {
  const auto take = [&metadata](std::string_view label, int64_t& number) {
    if (!metadata.starts_with(label)) return false;
    const auto [end, problem] = std::from_chars(metadata.begin() + label.size(), metadata.end(), number);
    metadata = {end, metadata.end()};
    return problem == std::errc();
  };
  int64_t version = 0;
  if (!take("nwp ", version)) return std::nullopt;
  if (version != Bookmark::kFormatVersion) {
    throw InputError{concat("the group's offsets have format version ", version, ", and this monitor knows only ",
                            Bookmark::kFormatVersion, "; build it with a newer nwp, or use another --group")};
  }
  Bookmark mark;
  int64_t clock = 0;
  const bool whole =
      take(" offset=", mark.offset) && take(" from=", mark.from) && take(" seen=", mark.seen) && take(" clock=", clock);
  mark.clock = Millis(clock);
  const bool sound = mark.offset == offset && mark.from >= 0 && mark.from <= offset && offset <= mark.seen;
  return whole && sound ? std::optional(mark) : std::nullopt;
}

}  // namespace nwp::runtime
