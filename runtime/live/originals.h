#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "runtime/readers/spans/ids.h"

// Spans just as they were sent, for --save and --forward. They are OTLP requests in protobuf that a decoder has
// accepted. Two requests end to end are one request.
namespace nwp::runtime {

// Appends each span, with its resource and scope, to the request that `request_of` gives for its trace id, if any.
// Throws InputError if the copies of the resources would be out of all proportion.
void split_by_trace(std::string_view request, const std::function<std::string*(std::string_view)>& request_of);

// The request with each span once, and with the attribute `nwp.violated` on the spans that are `marked`.
std::string without_repeats(std::string_view request, std::span<const SpanId> marked = {},
                            std::string_view violated = {});

}  // namespace nwp::runtime
