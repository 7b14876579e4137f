#include "lsp/uri.h"

#include <fmt/core.h>

#include <cctype>
#include <charconv>

namespace nwp::lsp {

std::string path_of_uri(std::string_view uri) {
  if (!uri.starts_with("file:")) return std::string(uri);
  uri.remove_prefix(5);
  if (uri.starts_with("//")) uri.remove_prefix(std::min(uri.find('/', 2), uri.size()));
  std::string path;
  while (!uri.empty()) {
    uint8_t byte = 0;
    const bool escaped = uri.size() >= 3 && uri[0] == '%' &&
                         std::from_chars(uri.data() + 1, uri.data() + 3, byte, 16).ptr == uri.data() + 3;
    path += escaped ? static_cast<char>(byte) : uri[0];
    uri.remove_prefix(escaped ? 3 : 1);
  }
  return path;
}

std::string uri_of_path(std::string_view absolute_path) {
  std::string uri = "file://";
  for (const char each : absolute_path) {
    const auto byte = static_cast<uint8_t>(each);
    const bool plain = std::isalnum(byte) != 0 || std::string_view("/-._~").find(each) != std::string_view::npos;
    uri += plain ? std::string(1, each) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

}  // namespace nwp::lsp
