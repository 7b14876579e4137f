#include <llhttp.h>

#include "runtime/live/http/exchange.h"

namespace nwp::runtime {
namespace {

std::string_view reason_of(int status) {
  constexpr std::pair<int, std::string_view> kReasons[] = {{200, "OK"},
                                                           {204, "No Content"},
                                                           {400, "Bad Request"},
                                                           {401, "Unauthorized"},
                                                           {403, "Forbidden"},
                                                           {404, "Not Found"},
                                                           {405, "Method Not Allowed"},
                                                           {408, "Request Timeout"},
                                                           {413, "Content Too Large"},
                                                           {415, "Unsupported Media Type"},
                                                           {431, "Request Header Fields Too Large"},
                                                           {503, "Service Unavailable"}};
  const auto* found = std::ranges::find(kReasons, status, &std::pair<int, std::string_view>::first);
  return found != std::end(kReasons) ? found->second : "";
}

class Http1 final : public HttpProtocol {
 public:
  explicit Http1(const HttpLink& link) : link_(link) {
    llhttp_settings_init(&settings_);
    settings_.on_message_begin = [](llhttp_t* parser) { return self(parser).begin(); };
    settings_.on_url = [](llhttp_t* parser, const char* text, size_t size) {
      return self(parser).add_to_head(self(parser).request_.target, {text, size});
    };
    settings_.on_header_field = [](llhttp_t* parser, const char* text, size_t size) {
      return self(parser).add_to_head(self(parser).header_.first, {text, size});
    };
    settings_.on_header_value = [](llhttp_t* parser, const char* text, size_t size) {
      return self(parser).add_to_head(self(parser).header_.second, {text, size});
    };
    settings_.on_header_value_complete = [](llhttp_t* parser) { return self(parser).end_header(); };
    settings_.on_headers_complete = [](llhttp_t* parser) { return self(parser).end_head(); };
    settings_.on_body = [](llhttp_t* parser, const char* text, size_t size) {
      return self(parser).add_to_body({text, size});
    };
    settings_.on_message_complete = [](llhttp_t* parser) { return self(parser).end(); };
    llhttp_init(&parser_, HTTP_REQUEST, &settings_);
    parser_.data = this;
  }

  bool receive(std::string_view bytes) override {
    const llhttp_errno error = llhttp_execute(&parser_, bytes.begin(), bytes.size());
    if (error != HPE_OK && !closing_)
      refuse(400, concat("this is not valid HTTP: ", llhttp_get_error_reason(&parser_)));
    return !closing_;
  }

  void abandon(int status, std::string_view cause) override {
    if (receiving_) refuse(status, cause);
  }
  bool is_receiving() const override { return receiving_; }
  size_t buffered_bytes() const override { return request_.body.size(); }

 private:
  static constexpr int kStop = -1;

  static Http1& self(llhttp_t* parser) { return *static_cast<Http1*>(parser->data); }

  int begin() {
    receiving_ = true;
    head_bytes_ = body_bytes_ = 0;
    return 0;
  }

  int add_to_head(std::string& part, std::string_view text) {
    head_bytes_ += text.size();
    if (head_bytes_ > HttpLimits::kHeaderBytes) {
      return refuse(431, concat("the headers are larger than ", with_commas(HttpLimits::kHeaderBytes), " bytes"));
    }
    part += text;
    return 0;
  }

  int end_header() {
    request_.headers.emplace_back(to_lower(header_.first), std::move(header_.second));
    header_ = {};
    return 0;
  }

  int end_head() {
    constexpr uint64_t kMostReserved = 1 << 20;
    // Java's client offers HTTP/2 in this way, and goes on in HTTP/1.1 if that is ignored.
    parser_.upgrade = 0;
    request_.method = llhttp_method_name(static_cast<llhttp_method_t>(parser_.method));
    screened_ = link_.handler.screen(request_);
    const uint64_t length = (parser_.flags & F_CONTENT_LENGTH) != 0 ? parser_.content_length : 0;
    if (length > link_.limits.body_bytes) return refuse(413, too_large("the body", link_.limits.body_bytes));
    if (equals_ignoring_case(request_.header("expect"), "100-continue")) {
      if (screened_) return send(*screened_, false);
      link_.out += "HTTP/1.1 100 Continue\r\n\r\n";
    }
    if (!screened_) request_.body.reserve(std::min(length, kMostReserved));
    return 0;
  }

  int add_to_body(std::string_view bytes) {
    body_bytes_ += bytes.size();
    if (body_bytes_ > link_.limits.body_bytes) return refuse(413, too_large("the body", link_.limits.body_bytes));
    if (!screened_) request_.body += bytes;
    return 0;
  }

  int end() {
    const bool keep_open = llhttp_should_keep_alive(&parser_) != 0 && link_.out.size() < HttpLimits::kUnsentBytes;
    return send(screened_ ? *screened_ : link_.handler.answer(request_), keep_open);
  }

  int refuse(int status, std::string_view cause) {
    return send(screened_ ? *screened_ : link_.handler.refuse(request_, status, cause), false);
  }

  int send(const HttpResponse& response, bool keep_open) {
    std::string& out = link_.out;
    append(out, "HTTP/1.1 ", response.status, ' ', reason_of(response.status), "\r\n");
    for (const auto& [name, value] : response.headers) append(out, name, ": ", value, "\r\n");
    if (response.status != 204) append(out, "content-length: ", response.body.size(), "\r\n");
    append(out, "connection: ", keep_open ? "keep-alive" : "close", "\r\n\r\n");
    if (request_.method != "HEAD") out += response.body;
    closing_ = !keep_open;
    receiving_ = false;
    // An assignment would keep the body's memory.
    std::string().swap(request_.body);
    request_ = {link_.peer};
    screened_.reset();
    return keep_open ? 0 : kStop;
  }

  HttpLink link_;
  llhttp_settings_t settings_ = {};
  llhttp_t parser_ = {};
  HttpRequest request_ = {link_.peer};
  HttpHeaders::value_type header_;
  std::optional<HttpResponse> screened_;  // it waits until the body has been dropped
  size_t head_bytes_ = 0;
  uint64_t body_bytes_ = 0;
  bool receiving_ = false;
  bool closing_ = false;
};

}  // namespace

std::unique_ptr<HttpProtocol> make_http1(const HttpLink& link) { return std::make_unique<Http1>(link); }

}  // namespace nwp::runtime
