#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>

#include "runtime/live/http/address.h"

namespace nwp::runtime {

struct HttpReply {
  int status = 0;       // 0 if none came
  std::string failure;  // why not
  std::chrono::seconds retry_after{};
};

// Sends one request on a connection of its own. It asks `gives_up` several times a second.
HttpReply http_post(const HttpUrl& url, std::string_view content_type, std::string_view body,
                    const std::function<bool()>& gives_up);

}  // namespace nwp::runtime
