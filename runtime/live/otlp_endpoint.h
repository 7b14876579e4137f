#pragma once

#include "runtime/live/assembler.h"
#include "runtime/live/court.h"
#include "runtime/live/http/exchange.h"
#include "runtime/live/intake.h"

namespace nwp::runtime {

// What a monitor answers on its port: OTLP over HTTP and gRPC, and its own pages.
class OtlpEndpoint final : public HttpHandler {
 public:
  // With no `assembler` it takes no spans. Throws UsageError.
  OtlpEndpoint(const LiveContext& context, Court& court, Assembler* assembler);

  std::optional<HttpResponse> screen(const HttpRequest& request) override;
  HttpResponse answer(const HttpRequest& request) override;
  HttpResponse refuse(const HttpRequest& request, int status, std::string_view cause) override;

  uint64_t other_signals() const { return other_signals_; }

 private:
  struct Refusal {
    int status;
    std::string cause;
  };

  bool is_authorized(const HttpRequest& request) const;
  bool allows_origin(const HttpRequest& request) const;
  HttpResponse answer_preflight(const HttpRequest& request);
  HttpResponse answer_page(const HttpRequest& request);
  // These throw Refusal or InputError.
  std::string_view unpack(std::string_view body, std::string_view encoding);
  std::string_view message_of_call(const HttpRequest& request);
  void take_spans(std::string_view message, OtlpEncoding encoding);
  HttpResponse with_cors(const HttpRequest& request, HttpResponse response) const;

  const LiveContext& context_;
  const LiveOptions& options_;
  Court& court_;
  Assembler* assembler_;
  Intake intake_;
  std::string token_;
  std::string unpacked_;
  uint64_t other_signals_ = 0;  // requests with logs or metrics
};

}  // namespace nwp::runtime
