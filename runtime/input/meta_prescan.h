#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/input/encoding.h"

namespace nwp::runtime {

// Browsers look this far for a declaration before they show anything.
inline constexpr size_t kPrescanBytes = 1024;

struct PageDeclaration {
  std::optional<Encoding> encoding;
  std::string unknown_label;  // the first that was passed over
};

// The HTML standard's prescan (section 13.2.3.2). Past kPrescanBytes it finds only those `meta` tags that the parser
// would, and so none in a script or the like.
PageDeclaration prescan_page(std::string_view head);

}  // namespace nwp::runtime
