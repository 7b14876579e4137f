// The baseline for --kafka: librdkafka reads a topic in a consumer group, and does nothing with the records.
// Usage: consume_only BROKERS TOPIC GROUP PARTITIONS
#include <librdkafka/rdkafka.h>

#include <cstdio>
#include <set>
#include <string>
#include <utility>

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  // Those that bear on speed are the monitor's.
  const std::pair<const char*, const char*> settings[] = {
      {"bootstrap.servers", argv[1]},          {"group.id", argv[3]},           {"auto.offset.reset", "earliest"},
      {"enable.partition.eof", "true"},        {"enable.auto.commit", "false"}, {"fetch.wait.max.ms", "100"},
      {"queued.max.messages.kbytes", "32768"}, {"fetch.max.bytes", "16777216"}};
  rd_kafka_conf_t* conf = rd_kafka_conf_new();
  for (const auto& [key, value] : settings) rd_kafka_conf_set(conf, key, value, nullptr, 0);
  rd_kafka_t* consumer = rd_kafka_new(RD_KAFKA_CONSUMER, conf, nullptr, 0);
  rd_kafka_poll_set_consumer(consumer);
  rd_kafka_topic_partition_list_t* topics = rd_kafka_topic_partition_list_new(1);
  rd_kafka_topic_partition_list_add(topics, argv[2], RD_KAFKA_PARTITION_UA);
  rd_kafka_subscribe(consumer, topics);

  size_t bytes = 0;
  for (std::set<int32_t> finished; finished.size() < std::stoul(argv[4]);) {
    rd_kafka_message_t* message = rd_kafka_consumer_poll(consumer, 60'000);
    if (message == nullptr) return 1;
    if (message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF) finished.insert(message->partition);
    bytes += message->len;
    rd_kafka_message_destroy(message);
  }
  std::printf("%zu bytes\n", bytes);
  return rd_kafka_consumer_close(consumer) == RD_KAFKA_RESP_ERR_NO_ERROR ? 0 : 1;
}
