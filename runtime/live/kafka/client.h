#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <librdkafka/rdkafka.h>

#include "runtime/live/live_options.h"

namespace nwp::runtime {

using KafkaSettings = std::vector<std::pair<std::string, std::string>>;

// The lines of --kafka-config. Throws UsageError.
KafkaSettings read_kafka_settings(const std::string& path);

// Some partitions of a topic, each with an offset.
class PartitionList {
 public:
  PartitionList() = default;
  rd_kafka_topic_partition_t& add(const std::string& topic, int32_t partition,
                                  int64_t offset = RD_KAFKA_OFFSET_INVALID);
  rd_kafka_topic_partition_list_t* get() const { return list_.get(); }

 private:
  std::unique_ptr<rd_kafka_topic_partition_list_t, void (*)(rd_kafka_topic_partition_list_t*)> list_{
      rd_kafka_topic_partition_list_new(0), rd_kafka_topic_partition_list_destroy};
};

inline std::span<rd_kafka_topic_partition_t> entries_of(rd_kafka_topic_partition_list_t* list) {
  return {list->elems, static_cast<size_t>(list->cnt)};
}

// A consumer or a producer. Its callbacks come only from the calls that poll.
class KafkaClient {
 public:
  class Observer {
   public:
    virtual ~Observer() = default;
    // Of the connection, which the client goes on trying to mend. `text` is printable.
    virtual void on_trouble(const std::string& text) = 0;
    virtual void on_rebalance(rd_kafka_resp_err_t /*event*/, rd_kafka_topic_partition_list_t* /*partitions*/) {}
    virtual void on_delivery(const rd_kafka_message_t& /*message*/) {}
  };

  // Of a repeated setting the last counts. Throws UsageError.
  KafkaClient(rd_kafka_type_t type, const std::string& brokers, KafkaSettings settings, Observer& observer);
  KafkaClient(const KafkaClient&) = delete;
  KafkaClient& operator=(const KafkaClient&) = delete;
  // The library would wait for brokers that are gone, so the handle is left to the end of the process.
  ~KafkaClient() = default;

  rd_kafka_t* get() const { return handle_; }

  // The first contact: how many partitions a topic has. Throws UsageError with the cause, or StopReading on a signal.
  int count_partitions(const std::string& topic);
  // Where partitions end, or with RD_KAFKA_OFFSET_BEGINNING where they begin. Those with no answer within a second are
  // left out. Any thread may call it.
  std::map<int32_t, int64_t> bounds_of(const std::string& topic, const std::vector<int32_t>& partitions,
                                       int64_t which = RD_KAFKA_OFFSET_END) const;

 private:
  void on_error(rd_kafka_resp_err_t error, const char* reason);

  Observer& observer_;
  rd_kafka_t* handle_ = nullptr;
  std::string brokers_;
  std::string mechanism_;  // of SASL, if that is used
  bool has_contact_ = false;
  bool was_turned_away_ = false;  // for its password or by TLS, which another try will not change
  std::string last_trouble_;
};

}  // namespace nwp::runtime
