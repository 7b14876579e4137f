#pragma once

#include "runtime/live/court.h"
#include "runtime/live/kafka/client.h"

namespace nwp::runtime {

// Writes each JSON line as a record, keyed by its trace.
class VerdictTopic final : private Report, private KafkaClient::Observer {
 public:
  // Throws UsageError.
  VerdictTopic(const LiveContext& context, Court& court, KafkaSettings settings);
  ~VerdictTopic() override;

  // Returns whether the brokers have confirmed every line within `wait`.
  bool flush(Millis wait);
  // Why a line is lost for good, or nothing.
  const std::string& failure() const { return failure_; }

 private:
  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override;
  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override;
  void on_undecided(std::string_view trace, std::string_view why) override;
  void on_late(std::string_view trace, uint64_t spans) override;
  void on_trouble(const std::string& text) override;
  void on_delivery(const rd_kafka_message_t& message) override;
  void send(std::string_view key);
  void fail(rd_kafka_resp_err_t error);

  const LiveContext& context_;
  Court& court_;
  const std::string& topic_;
  KafkaClient client_;
  Output line_;
  std::unique_ptr<Report> json_;
  std::string failure_;
};

}  // namespace nwp::runtime
