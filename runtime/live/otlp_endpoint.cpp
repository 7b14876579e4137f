#include "runtime/live/otlp_endpoint.h"

#include "runtime/input/file_source.h"
#include "runtime/input/unpack.h"
#include "runtime/monitor/flags.h"
#include "runtime/readers/spans/otlp_wire.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kProtobufType = "application/x-protobuf";
constexpr std::string_view kJsonType = "application/json";
constexpr std::string_view kGrpcType = "application/grpc";
constexpr int kRetrySeconds = 1;

enum class Route : uint8_t { Unknown, Traces, OtherSignal, Page };

std::string media_type_of(const HttpRequest& request) {
  const std::string_view type = request.header("content-type");
  return to_lower(trimmed(type.substr(0, type.find(';'))));
}

bool is_grpc(const HttpRequest& request) { return request.is_http2 && media_type_of(request).starts_with(kGrpcType); }

// Without the query, and without the slashes that joining an endpoint to a path may leave.
std::string_view path_of(const HttpRequest& request) {
  std::string_view path = std::string_view(request.target).substr(0, request.target.find('?'));
  while (path.ends_with('/')) path.remove_suffix(1);
  while (path.starts_with("//")) path.remove_prefix(1);
  return path;
}

Route route_of(const HttpRequest& request) {
  const std::string_view path = path_of(request);
  if (is_grpc(request)) {
    if (path == "/opentelemetry.proto.collector.trace.v1.TraceService/Export") return Route::Traces;
    const bool other = path == "/opentelemetry.proto.collector.logs.v1.LogsService/Export" ||
                       path == "/opentelemetry.proto.collector.metrics.v1.MetricsService/Export";
    return other ? Route::OtherSignal : Route::Unknown;
  }
  if (path == "/v1/traces") return Route::Traces;
  if (path == "/v1/logs" || path == "/v1/metrics") return Route::OtherSignal;
  const bool reads = request.method == "GET" || request.method == "HEAD";
  return reads && (path.empty() || path == "/metrics" || path == "/healthz") ? Route::Page : Route::Unknown;
}

int grpc_code_of(int status) {
  constexpr int kInvalidArgument = 3;
  constexpr std::pair<int, int> kCodes[] = {{401, 16}, {403, 7},  {404, 12}, {405, 12}, {408, 4},
                                            {413, 8},  {415, 12}, {431, 8},  {503, 14}};
  const auto* found = std::ranges::find(kCodes, status, &std::pair<int, int>::first);
  return found != std::end(kCodes) ? found->second : kInvalidArgument;
}

// A google.rpc.Status.
std::string status_message(int status, std::string_view cause) {
  std::string message;
  protozero::pbf_writer(message).add_int32(1, grpc_code_of(status));
  otlp::append_field(message, 2, cause);
  if (status != 503) return message;
  std::string delay, retry_info, detail;
  protozero::pbf_writer(delay).add_int64(1, kRetrySeconds);
  otlp::append_field(retry_info, 1, delay);
  otlp::append_field(detail, 1, "type.googleapis.com/google.rpc.RetryInfo");
  otlp::append_field(detail, 2, retry_info);
  otlp::append_field(message, 3, detail);
  return message;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text)
    c >= ' ' && c <= '~' && c != '%' ? append(encoded, c) : append(encoded, '%', bytes_to_hex({&c, 1}));
  return encoded;
}

HttpResponse grpc_response() {
  return {.headers = {{"content-type", std::string(kGrpcType)}, {"grpc-accept-encoding", "identity,gzip,zstd"}}};
}

HttpResponse typed_response(int status, std::string_view type, std::string body) {
  return {status, {{"content-type", std::string(type)}, {"x-content-type-options", "nosniff"}}, std::move(body)};
}

HttpResponse refusal_response(const HttpRequest& request, int status, std::string_view cause) {
  if (is_grpc(request)) {
    HttpResponse response = grpc_response();
    std::string details = to_base64(status_message(status, cause));
    details.erase(details.find_last_not_of('=') + 1);
    response.headers.insert(response.headers.end(), {{"grpc-status", concat(grpc_code_of(status))},
                                                     {"grpc-message", percent_encoded(cause)},
                                                     {"grpc-status-details-bin", details}});
    return response;
  }
  HttpResponse response = typed_response(status, "text/plain; charset=utf-8", concat(cause, '\n'));
  if (const std::string type = media_type_of(request); type == kProtobufType) {
    response = typed_response(status, type, status_message(status, cause));
  } else if (type == kJsonType) {
    response = typed_response(status, type, concat(R"({"code":)", grpc_code_of(status), R"(,"message":)"));
    append_json_string(response.body, cause);
    response.body += '}';
  }
  if (status == 401) response.headers.emplace_back("www-authenticate", "Bearer");
  if (status == 405) response.headers.emplace_back("allow", "POST");
  if (status == 503) response.headers.emplace_back("retry-after", concat(kRetrySeconds));
  return response;
}

std::string read_token(const std::string& path) {
  constexpr size_t kLongestToken = 8192;
  std::string token;
  try {
    Lookahead file(std::make_unique<FileSource>(path));
    std::string_view text = file.peek(kLongestToken + 1);
    if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
    token = trimmed(text);
  } catch (const InputError& error) {
    throw UsageError{concat(printable(path), ": ", error.cause)};
  }
  if (token.empty() || token.size() > kLongestToken || std::ranges::any_of(token, [](char c) { return c < ' '; })) {
    throw UsageError{concat(printable(path), " must hold a token: one line of ASCII")};
  }
  return token;
}

}  // namespace

OtlpEndpoint::OtlpEndpoint(const LiveContext& context, Court& court, Assembler* assembler)
    : context_(context),
      options_(context.options.live),
      court_(court),
      assembler_(assembler),
      intake_(context.fields, context.options.read, context.judge, options_.keeps_originals()),
      token_(options_.token_file.empty() ? "" : read_token(options_.token_file)) {}

bool OtlpEndpoint::is_authorized(const HttpRequest& request) const {
  constexpr std::string_view kScheme = "bearer ";
  if (token_.empty()) return true;
  const std::string_view header = request.header("authorization");
  if (!equals_ignoring_case(header.substr(0, kScheme.size()), kScheme)) return false;
  // The time that this takes says nothing of where the two differ.
  const std::string_view given = trimmed(header.substr(kScheme.size()));
  size_t difference = given.size() ^ token_.size();
  for (size_t at = 0; at < given.size(); ++at)
    difference |= static_cast<uint8_t>(given[at] ^ token_[at % token_.size()]);
  return difference == 0;
}

bool OtlpEndpoint::allows_origin(const HttpRequest& request) const {
  const std::string_view origin = request.header("origin");
  return !origin.empty() && std::ranges::any_of(options_.allowed_origins, [origin](std::string_view allowed) {
    if (allowed.ends_with('/')) allowed.remove_suffix(1);
    return allowed == origin || allowed == "*";
  });
}

// Pages of other origins may send, and never read the report.
HttpResponse OtlpEndpoint::with_cors(const HttpRequest& request, HttpResponse response) const {
  if (!allows_origin(request) || route_of(request) == Route::Page) return response;
  response.headers.insert(response.headers.end(),
                          {{"access-control-allow-origin", std::string(request.header("origin"))},
                           {"access-control-allow-credentials", "true"},
                           {"access-control-expose-headers", "retry-after"},
                           {"vary", "origin"}});
  return response;
}

HttpResponse OtlpEndpoint::answer_preflight(const HttpRequest& request) {
  if (!allows_origin(request)) {
    return refuse(request, 403,
                  concat("the origin ", in_quotes(request.header("origin")), " may not send; --allow-origin lets it"));
  }
  const std::string_view asked = request.header("access-control-request-headers");
  return with_cors(request, {204,
                             {{"access-control-allow-methods", "POST"},
                              {"access-control-allow-headers",
                               std::string(asked.empty() ? "authorization, content-type, content-encoding" : asked)},
                              {"access-control-max-age", "600"}}});
}

std::optional<HttpResponse> OtlpEndpoint::screen(const HttpRequest& request) {
  const Route route = route_of(request);
  if (request.method == "OPTIONS" && !request.header("origin").empty()) return answer_preflight(request);
  if (route == Route::Page && path_of(request) == "/healthz") return typed_response(200, "text/plain", "ok\n");
  if (!is_authorized(request)) return refuse(request, 401, "the bearer token is missing or wrong");
  if (route == Route::Page) return answer_page(request);
  if (route == Route::Unknown) {
    return refuse(request, 404, concat("there is nothing at ", in_quotes(request.target), "; spans go to /v1/traces"));
  }
  if (request.method != "POST") return refuse(request, 405, "OTLP is sent with POST");
  if (assembler_ == nullptr) return refuse(request, 404, "this monitor takes its spans from Kafka");
  const std::string type = media_type_of(request);
  if (type != kProtobufType && type != kJsonType && !is_grpc(request)) {
    return refuse(request, 415,
                  concat("the content type is ", in_quotes(type), "; expected ", kProtobufType, ", ", kJsonType,
                         ", or gRPC over HTTP/2"));
  }
  return std::nullopt;
}

HttpResponse OtlpEndpoint::answer_page(const HttpRequest& request) {
  if (!options_.listen) return refuse(request, 404, "only a monitor with --listen has pages");
  if (path_of(request).empty()) return typed_response(200, "text/html; charset=utf-8", court_.page());
  return typed_response(200, "text/plain; version=0.0.4; charset=utf-8", court_.metrics());
}

HttpResponse OtlpEndpoint::answer(const HttpRequest& request) {
  const bool grpc = is_grpc(request);
  const bool json = media_type_of(request) == kJsonType;
  try {
    if (route_of(request) == Route::Traces) {
      take_spans(grpc ? message_of_call(request) : unpack(request.body, request.header("content-encoding")),
                 json ? OtlpEncoding::Json : OtlpEncoding::Protobuf);
    } else {
      ++other_signals_;
    }
  } catch (const Refusal& refusal) {
    return refuse(request, refusal.status, refusal.cause);
  } catch (const InputError& error) {
    return refuse(request, 400, error.line == 0 ? error.cause : concat(error.cause, " (line ", error.line, ')'));
  }
  if (!grpc) return with_cors(request, typed_response(200, json ? kJsonType : kProtobufType, json ? "{}" : ""));
  HttpResponse response = grpc_response();
  response.body = "\0\0\0\0\0"sv;
  response.trailers = {{"grpc-status", "0"}};
  return response;
}

std::string_view OtlpEndpoint::message_of_call(const HttpRequest& request) {
  constexpr size_t kPrefixBytes = 5;
  const std::string_view body = request.body;
  if (body.size() < kPrefixBytes || __builtin_bswap32(load<uint32_t>(body.begin() + 1)) != body.size() - kPrefixBytes ||
      static_cast<uint8_t>(body[0]) > 1) {
    throw InputError{"the call does not hold one whole gRPC message"};
  }
  return unpack(body.substr(kPrefixBytes), body[0] == 1 ? request.header("grpc-encoding") : "");
}

std::string_view OtlpEndpoint::unpack(std::string_view body, std::string_view encoding) {
  const std::string name = to_lower(trimmed(encoding));
  if (name.empty() || name == "identity") return body;
  if (!is_listed(name, " gzip x-gzip zstd "))
    throw Refusal{415, concat("the compression ", in_quotes(name), " is not gzip or zstd")};
  if (body.empty()) return body;
  if (!body.starts_with(name == "zstd" ? "\x28\xB5\x2F\xFD" : "\x1F\x8B"))
    throw InputError{concat("the body is not ", name)};
  const std::unique_ptr<ByteSource> source =
      unpacked(std::make_unique<MemorySource>(body), context_.options.read.limits);
  for (size_t size = 0;;) {
    if (size == unpacked_.size())
      unpacked_.resize(std::min(std::max<size_t>(2 * size, 64 << 10), options_.max_request_bytes + 1));
    const size_t made = source->read(&unpacked_[size], unpacked_.size() - size);
    if (made == 0) return {unpacked_.data(), size};
    size += made;
    if (size > options_.max_request_bytes)
      throw Refusal{413, too_large("the unpacked body", options_.max_request_bytes)};
  }
}

void OtlpEndpoint::take_spans(std::string_view message, OtlpEncoding encoding) {
  // A request that finds nothing held is taken even if it passes the limit by itself, up to this.
  constexpr uint64_t kAlwaysFits = 256 << 20;
  const std::span<const Arrival> arrivals = intake_.decode(message, encoding);
  uint64_t cost = 0;
  for (const Arrival& arrival : arrivals) {
    cost += Assembler::cost_of(arrival);
    assembler_->prefetch(arrival.key);
  }
  if (cost > std::max(kAlwaysFits, options_.max_held_bytes))
    throw Refusal{413, "its spans alone would pass --max-held-bytes"};
  if (cost > 0 && assembler_->bytes() > 0 && assembler_->bytes() + cost > options_.max_held_bytes) {
    throw Refusal{503, "the monitor holds as many spans as --max-held-bytes allows"};
  }
  const Millis now = steady_now();
  for (const Arrival& arrival : arrivals) {
    court_.counts().spans += arrival.spans;
    assembler_->add(arrival, {now});
  }
}

HttpResponse OtlpEndpoint::refuse(const HttpRequest& request, int status, std::string_view cause) {
  // A browser that asks for an icon has lost no spans.
  if (request.method != "GET" && request.method != "HEAD") {
    ++court_.counts().refused_requests[status];
    const std::string text = concat("refused a request from ", request.peer, ": ", cause);
    options_.command.empty() ? court_.complain(text) : context_.judge.report_error({text});
  }
  return with_cors(request, refusal_response(request, status, cause));
}

}  // namespace nwp::runtime
