#pragma once

#include <functional>

#include "runtime/input/error.h"
#include "runtime/live/kafka/bookmark.h"
#include "runtime/live/kafka/client.h"

namespace nwp::runtime {

// A monitor's place in its consumer group: which partitions it has, where they are read, and what is committed.
class ConsumerGroup final : private KafkaClient::Observer {
 public:
  using Bookmarks = std::map<int32_t, Bookmark>;

  // These are called from `poll`, and may not throw.
  struct Events {
    std::function<void(const std::string& text)> trouble;
    // Records then come from each Bookmark::from.
    std::function<void(const Bookmarks& partitions)> assigned;
    // Unless they are `lost`, they can still be committed.
    std::function<void(const std::vector<int32_t>& partitions, bool lost)> revoked;
  };

  using Message = std::unique_ptr<rd_kafka_message_t, void (*)(rd_kafka_message_t*)>;

  // Joins. Throws UsageError.
  ConsumerGroup(const LiveOptions& options, KafkaSettings settings, Events events);
  // Leaves, with no more events.
  ~ConsumerGroup() override;

  // Null if none came. Throws InputError if the monitor cannot go on.
  Message poll(Millis wait);
  // Waits a few seconds if asked to, and then returns whether it worked.
  bool commit(const Bookmarks& bookmarks, bool wait);
  void pause(int32_t partition);
  void resume(int32_t partition);
  void seek(int32_t partition, int64_t offset);

  // Whether the group has read all that the other partitions held when this monitor started.
  bool have_others_finished(const std::vector<int32_t>& own);
  const KafkaClient& client() const { return client_; }

 private:
  void on_trouble(const std::string& text) override { events_.trouble(text); }
  void on_rebalance(rd_kafka_resp_err_t event, rd_kafka_topic_partition_list_t* partitions) override;
  void take_partitions(rd_kafka_topic_partition_list_t* partitions);
  // Nothing if the brokers did not answer.
  std::optional<Bookmarks> fetch_bookmarks(const std::vector<int32_t>& partitions) const;
  bool is_cooperative() const;

  const LiveOptions& options_;
  Events events_;
  bool starts_at_end_;
  KafkaClient client_;
  std::map<int32_t, int64_t> first_ends_;  // of the partitions that were not empty
  std::optional<InputError> failure_;
  bool leaving_ = false;
};

}  // namespace nwp::runtime
