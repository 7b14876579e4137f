#include "runtime/live/kafka/client.h"

#include <openssl/crypto.h>

#include "runtime/input/file_source.h"
#include "runtime/live/live.h"
#include "runtime/monitor/flags.h"
#include "runtime/text/escape.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr int kFirstVersionWithScramForKafka4 = 0x020601FF;
constexpr int kAnswerMillis = 1000;

KafkaClient& client_at(void* opaque) { return *static_cast<KafkaClient*>(opaque); }

}  // namespace

KafkaSettings read_kafka_settings(const std::string& path) {
  constexpr size_t kLargestFile = 1 << 20;
  KafkaSettings settings;
  if (path.empty()) return settings;
  std::string text;
  try {
    text = Lookahead(std::make_unique<FileSource>(path)).peek(kLargestFile);
  } catch (const InputError& error) {
    throw UsageError{concat(printable(path), ": ", error.cause)};
  }
  size_t start = text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  for (int number = 1; start < text.size(); ++number) {
    const size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trimmed(std::string_view(text).substr(start, end - start));
    start = end + 1;
    if (line.empty() || line[0] == '#') continue;
    // The line is not quoted, since it may hold a password.
    const size_t equals = line.find('=');
    if (equals == std::string_view::npos)
      throw UsageError{concat(printable(path), ':', number, ": expected KEY=VALUE")};
    settings.emplace_back(trimmed(line.substr(0, equals)), trimmed(line.substr(equals + 1)));
  }
  return settings;
}

rd_kafka_topic_partition_t& PartitionList::add(const std::string& topic, int32_t partition, int64_t offset) {
  rd_kafka_topic_partition_t& entry = *rd_kafka_topic_partition_list_add(get(), topic.c_str(), partition);
  entry.offset = offset;
  return entry;
}

KafkaClient::KafkaClient(rd_kafka_type_t type, const std::string& brokers, KafkaSettings settings, Observer& observer)
    : observer_(observer), brokers_(brokers) {
  settings.insert(settings.begin(),
                  {{"client.id", "nwp"}, {"ssl.ca.location", "probe"}, {"reconnect.backoff.max.ms", "2000"}});
  settings.emplace_back("bootstrap.servers", brokers);
  // The client's threads still run when the process ends.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  std::unique_ptr<rd_kafka_conf_t, void (*)(rd_kafka_conf_t*)> conf(rd_kafka_conf_new(), rd_kafka_conf_destroy);
  char fault[512] = {};
  for (const auto& [key, value] : settings) {
    if (rd_kafka_conf_set(conf.get(), key.c_str(), value.c_str(), fault, sizeof fault) != RD_KAFKA_CONF_OK) {
      throw UsageError{concat("--kafka-config: ", printable(fault))};
    }
  }
  rd_kafka_conf_set_opaque(conf.get(), this);
  const auto has_key = [&](std::string_view key) {
    return std::ranges::count(settings, key, &KafkaSettings::value_type::first) > 0;
  };
  if (!has_key("debug")) rd_kafka_conf_set_log_cb(conf.get(), [](const rd_kafka_t*, int, const char*, const char*) {});
  rd_kafka_conf_set_error_cb(conf.get(), [](rd_kafka_t*, int error, const char* reason, void* self) {
    client_at(self).on_error(static_cast<rd_kafka_resp_err_t>(error), reason);
  });
  if (type == RD_KAFKA_CONSUMER) {
    rd_kafka_conf_set_rebalance_cb(
        conf.get(), [](rd_kafka_t*, rd_kafka_resp_err_t event, rd_kafka_topic_partition_list_t* partitions,
                       void* self) { client_at(self).observer_.on_rebalance(event, partitions); });
  } else {
    rd_kafka_conf_set_dr_msg_cb(conf.get(), [](rd_kafka_t*, const rd_kafka_message_t* message, void* self) {
      client_at(self).observer_.on_delivery(*message);
    });
  }
  const auto value_of = [&](const char* key) {
    char value[64] = {};
    size_t size = sizeof value;
    rd_kafka_conf_get(conf.get(), key, value, &size);
    return std::string(value);
  };
  mechanism_ = value_of("security.protocol").starts_with("sasl") ? value_of("sasl.mechanisms") : "";
  if (mechanism_ == "GSSAPI" || mechanism_ == "OAUTHBEARER") {
    throw UsageError{concat("--kafka-config: ", mechanism_,
                            " is not built in; sasl.mechanism can be PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512")};
  }
  handle_ = rd_kafka_new(type, conf.get(), fault, sizeof fault);
  if (handle_ == nullptr) throw UsageError{concat("--kafka-config: ", printable(fault))};
  std::ignore = conf.release();
}

void KafkaClient::on_error(rd_kafka_resp_err_t error, const char* reason) {
  // That follows the error that says why.
  if (error == RD_KAFKA_RESP_ERR__ALL_BROKERS_DOWN && !last_trouble_.empty()) return;
  const std::string_view text = reason;
  // How long it took would make each one a new message.
  last_trouble_ = printable(text.substr(0, text.rfind(" (after ")));
  was_turned_away_ |= error == RD_KAFKA_RESP_ERR__AUTHENTICATION || error == RD_KAFKA_RESP_ERR__SSL;
  if (error == RD_KAFKA_RESP_ERR__AUTHENTICATION && mechanism_.starts_with("SCRAM") &&
      rd_kafka_version() < kFirstVersionWithScramForKafka4) {
    append(last_trouble_, ". SCRAM with Kafka 4 needs librdkafka 2.6.1 or later, and this monitor has ",
           rd_kafka_version_str());
  }
  if (has_contact_) observer_.on_trouble(last_trouble_);
}

int KafkaClient::count_partitions(const std::string& topic) {
  constexpr Millis kPatience = std::chrono::seconds(15);
  // A topic that has only just been made may not be known to every broker.
  constexpr Millis kPatienceForTopic = std::chrono::seconds(2);
  const std::unique_ptr<rd_kafka_topic_t, void (*)(rd_kafka_topic_t*)> wanted(
      rd_kafka_topic_new(handle_, topic.c_str(), nullptr), rd_kafka_topic_destroy);
  if (!wanted) throw UsageError{concat(in_quotes(topic), " cannot be the name of a topic")};
  std::string answer;
  for (Millis deadline = steady_now() + kPatience; steady_now() < deadline && !was_turned_away_;) {
    if (is_asked_to_stop()) throw StopReading{};
    const rd_kafka_metadata_t* metadata = nullptr;
    if (rd_kafka_metadata(handle_, 0, wanted.get(), &metadata, kAnswerMillis) == RD_KAFKA_RESP_ERR_NO_ERROR) {
      const rd_kafka_resp_err_t error = metadata->topic_cnt == 1 ? metadata->topics[0].err : RD_KAFKA_RESP_ERR_UNKNOWN;
      const int count = error == RD_KAFKA_RESP_ERR_NO_ERROR ? metadata->topics[0].partition_cnt : 0;
      rd_kafka_metadata_destroy(metadata);
      has_contact_ = count > 0;
      if (has_contact_) return count;
      answer = error == RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART ? "it does not exist" : rd_kafka_err2str(error);
      deadline = std::min(deadline, steady_now() + kPatienceForTopic);
    }
    rd_kafka_poll(handle_, 100);
  }
  if (!answer.empty()) throw UsageError{concat("cannot use the topic ", in_quotes(topic), ": ", answer)};
  throw UsageError{concat(
      was_turned_away_ ? "cannot log in to Kafka at " : "cannot reach Kafka at ", printable(brokers_), ": ",
      last_trouble_.empty() ? "no broker answered; does it need TLS or SASL in --kafka-config?" : last_trouble_)};
}

std::map<int32_t, int64_t> KafkaClient::bounds_of(const std::string& topic, const std::vector<int32_t>& partitions,
                                                  int64_t which) const {
  std::map<int32_t, int64_t> bounds;
  PartitionList list;
  for (const int32_t partition : partitions) list.add(topic, partition, which);
  if (partitions.empty() ||
      rd_kafka_offsets_for_times(handle_, list.get(), kAnswerMillis) != RD_KAFKA_RESP_ERR_NO_ERROR)
    return bounds;
  for (const rd_kafka_topic_partition_t& entry : entries_of(list.get())) {
    if (entry.err == RD_KAFKA_RESP_ERR_NO_ERROR && entry.offset >= 0) bounds[entry.partition] = entry.offset;
  }
  return bounds;
}

}  // namespace nwp::runtime
