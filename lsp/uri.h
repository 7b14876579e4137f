#pragma once

#include <string>
#include <string_view>

namespace nwp::lsp {

// The path of a `file:` URI. Any other URI, such as that of a buffer never saved, stands for itself.
std::string path_of_uri(std::string_view uri);

std::string uri_of_path(std::string_view absolute_path);

}  // namespace nwp::lsp
