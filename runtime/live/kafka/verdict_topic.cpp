#include "runtime/live/kafka/verdict_topic.h"

namespace nwp::runtime {
namespace {

KafkaSettings for_producer(KafkaSettings settings) {
  settings.insert(settings.end(),
                  {{"acks", "all"}, {"message.timeout.ms", "0"}, {"delivery.report.only.error", "true"}});
  return settings;
}

}  // namespace

VerdictTopic::VerdictTopic(const LiveContext& context, Court& court, KafkaSettings settings)
    : context_(context),
      court_(court),
      topic_(context.options.live.verdict_topic),
      client_(RD_KAFKA_PRODUCER, context.options.live.brokers, for_producer(std::move(settings)), *this),
      json_(make_json_report(context.program, line_)) {
  client_.count_partitions(topic_);
  context.judge.add_report(*this);
}

VerdictTopic::~VerdictTopic() { context_.judge.remove_report(*this); }

bool VerdictTopic::flush(Millis wait) {
  return rd_kafka_flush(client_.get(), static_cast<int>(wait.count())) == RD_KAFKA_RESP_ERR_NO_ERROR &&
         failure_.empty();
}

void VerdictTopic::on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) {
  json_->on_verdict(trace, verdict, scene);
  send(trace.name);
}

void VerdictTopic::on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) {
  json_->on_offender(trace, property, offender);
  send(trace.name);
}

void VerdictTopic::on_undecided(std::string_view trace, std::string_view why) {
  json_->on_undecided(trace, why);
  send(trace);
}

void VerdictTopic::on_late(std::string_view trace, uint64_t spans) {
  json_->on_late(trace, spans);
  send(trace);
}

void VerdictTopic::send(std::string_view key) {
  std::string line = line_.take();
  line.pop_back();
  while (failure_.empty()) {
    const rd_kafka_resp_err_t error = rd_kafka_producev(
        client_.get(), RD_KAFKA_V_TOPIC(topic_.c_str()), RD_KAFKA_V_MSGFLAGS(RD_KAFKA_MSG_F_COPY),
        RD_KAFKA_V_KEY(key.begin(), key.size()), RD_KAFKA_V_VALUE(line.data(), line.size()), RD_KAFKA_V_END);
    if (error == RD_KAFKA_RESP_ERR_NO_ERROR) return;
    if (error != RD_KAFKA_RESP_ERR__QUEUE_FULL || (!flush(Millis(1000)) && is_asked_to_stop())) fail(error);
  }
}

void VerdictTopic::on_trouble(const std::string& text) { court_.complain("Kafka: " + text); }

void VerdictTopic::on_delivery(const rd_kafka_message_t& message) {
  if (message.err != RD_KAFKA_RESP_ERR_NO_ERROR) fail(message.err);
}

void VerdictTopic::fail(rd_kafka_resp_err_t error) {
  failure_ = concat("cannot write to the topic ", in_quotes(topic_), ": ", rd_kafka_err2str(error));
}

}  // namespace nwp::runtime
