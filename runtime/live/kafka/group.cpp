#include "runtime/live/kafka/group.h"

#include <cstring>
#include <numeric>
#include <thread>

#include "runtime/live/live.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr Millis kPatienceAtTheEnd = std::chrono::seconds(5);

bool asks_for_latest(const KafkaSettings& settings) {
  bool latest = false;
  for (const auto& [key, value] : settings) {
    if (key == "auto.offset.reset") latest = is_listed(value, " latest largest end ");
  }
  return latest;
}

KafkaSettings for_consumer(KafkaSettings settings, const LiveOptions& options) {
  settings.insert(settings.begin(), {{"partition.assignment.strategy", "cooperative-sticky"},
                                     {"session.timeout.ms", "10000"},
                                     {"heartbeat.interval.ms", "1000"},
                                     {"fetch.wait.max.ms", "100"},
                                     {"queued.max.messages.kbytes", "32768"},
                                     {"fetch.max.bytes", "16777216"}});
  // An offset that retention has deleted must never lead to a leap over records.
  settings.insert(settings.end(), {{"group.id", options.group},
                                   {"enable.auto.commit", "false"},
                                   {"enable.partition.eof", "true"},
                                   {"auto.offset.reset", "earliest"}});
  return settings;
}

// For an offset that says nothing of the traces that straddle it.
Bookmark guessed_bookmark(int64_t offset) {
  constexpr int64_t kRecordsBack = 100'000;
  return {offset, std::max<int64_t>(0, offset - kRecordsBack), offset};
}

PartitionList list_of(const std::string& topic, int32_t partition, int64_t offset = RD_KAFKA_OFFSET_INVALID) {
  PartitionList list;
  list.add(topic, partition, offset);
  return list;
}

void discard(rd_kafka_error_t* error) {
  if (error != nullptr) rd_kafka_error_destroy(error);
}

}  // namespace

ConsumerGroup::ConsumerGroup(const LiveOptions& options, KafkaSettings settings, Events events)
    : options_(options),
      events_(std::move(events)),
      starts_at_end_(asks_for_latest(settings)),
      client_(RD_KAFKA_CONSUMER, options.brokers, for_consumer(std::move(settings), options), *this) {
  std::vector<int32_t> all(client_.count_partitions(options.topic));
  std::iota(all.begin(), all.end(), 0);
  while (options.until_end && !is_asked_to_stop()) {
    std::map<int32_t, int64_t> starts = client_.bounds_of(options.topic, all, RD_KAFKA_OFFSET_BEGINNING);
    first_ends_ = client_.bounds_of(options.topic, all);
    const bool has_all = starts.size() == all.size() && first_ends_.size() == all.size();
    std::erase_if(first_ends_, [&](const auto& end) { return end.second == starts[end.first]; });
    if (has_all) break;
    rd_kafka_poll(client_.get(), 100);
  }
  rd_kafka_poll_set_consumer(client_.get());
  rd_kafka_subscribe(client_.get(), list_of(options.topic, RD_KAFKA_PARTITION_UA).get());
}

ConsumerGroup::~ConsumerGroup() {
  leaving_ = true;
  rd_kafka_queue_t* queue = rd_kafka_queue_get_consumer(client_.get());
  discard(rd_kafka_consumer_close_queue(client_.get(), queue));
  const Millis deadline = steady_now() + kPatienceAtTheEnd;
  while (rd_kafka_consumer_closed(client_.get()) == 0 && steady_now() < deadline) {
    const Message dropped(rd_kafka_consumer_poll(client_.get(), 20), rd_kafka_message_destroy);
  }
  rd_kafka_queue_destroy(queue);
}

ConsumerGroup::Message ConsumerGroup::poll(Millis wait) {
  Message message(rd_kafka_consumer_poll(client_.get(), static_cast<int>(wait.count())), rd_kafka_message_destroy);
  if (failure_) throw InputError(*failure_);
  if (!message || message->err == RD_KAFKA_RESP_ERR_NO_ERROR || message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF)
    return message;
  const std::string text = printable(rd_kafka_message_errstr(message.get()));
  constexpr rd_kafka_resp_err_t kLasting[] = {RD_KAFKA_RESP_ERR__FATAL, RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED,
                                              RD_KAFKA_RESP_ERR_GROUP_AUTHORIZATION_FAILED,
                                              RD_KAFKA_RESP_ERR_INVALID_SESSION_TIMEOUT,
                                              RD_KAFKA_RESP_ERR_INCONSISTENT_GROUP_PROTOCOL};
  if (std::ranges::count(kLasting, message->err) > 0) throw InputError{text};
  constexpr rd_kafka_resp_err_t kOfBatch[] = {RD_KAFKA_RESP_ERR__BAD_COMPRESSION, RD_KAFKA_RESP_ERR__BAD_MSG,
                                              RD_KAFKA_RESP_ERR__NOT_IMPLEMENTED};
  if (std::ranges::count(kOfBatch, message->err) > 0) return message;
  events_.trouble(text);
  message.reset();
  return message;
}

bool ConsumerGroup::is_cooperative() const {
  return std::strcmp(rd_kafka_rebalance_protocol(client_.get()), "COOPERATIVE") == 0;
}

void ConsumerGroup::on_rebalance(rd_kafka_resp_err_t event, rd_kafka_topic_partition_list_t* partitions) {
  if (event == RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS) {
    try {
      if (!leaving_) take_partitions(partitions);
    } catch (const InputError& error) {
      failure_ = error;
    }
    is_cooperative() ? discard(rd_kafka_incremental_assign(client_.get(), partitions))
                     : void(rd_kafka_assign(client_.get(), partitions));
    return;
  }
  std::vector<int32_t> numbers;
  for (const rd_kafka_topic_partition_t& entry : entries_of(partitions)) numbers.push_back(entry.partition);
  if (!leaving_) events_.revoked(numbers, rd_kafka_assignment_lost(client_.get()) != 0);
  // A pause would outlast the assignment.
  rd_kafka_resume_partitions(client_.get(), partitions);
  is_cooperative() ? discard(rd_kafka_incremental_unassign(client_.get(), partitions))
                   : void(rd_kafka_assign(client_.get(), nullptr));
}

void ConsumerGroup::take_partitions(rd_kafka_topic_partition_list_t* partitions) {
  std::vector<int32_t> numbers;
  for (const rd_kafka_topic_partition_t& entry : entries_of(partitions)) numbers.push_back(entry.partition);
  std::optional<Bookmarks> bookmarks;
  while (!(bookmarks = fetch_bookmarks(numbers))) {
    if (is_asked_to_stop()) return;
    events_.trouble("the group's offsets cannot be fetched yet");
    std::this_thread::sleep_for(Millis(200));
  }
  for (rd_kafka_topic_partition_t& entry : entries_of(partitions)) entry.offset = bookmarks->at(entry.partition).from;
  events_.assigned(*bookmarks);
}

std::optional<ConsumerGroup::Bookmarks> ConsumerGroup::fetch_bookmarks(const std::vector<int32_t>& partitions) const {
  Bookmarks bookmarks;
  if (partitions.empty()) return bookmarks;
  PartitionList list;
  for (const int32_t partition : partitions) list.add(options_.topic, partition);
  if (rd_kafka_committed(client_.get(), list.get(), 2000) != RD_KAFKA_RESP_ERR_NO_ERROR) return std::nullopt;
  std::vector<int32_t> fresh;
  for (const rd_kafka_topic_partition_t& entry : entries_of(list.get())) {
    if (entry.err != RD_KAFKA_RESP_ERR_NO_ERROR) return std::nullopt;
    const std::string_view metadata(static_cast<const char*>(entry.metadata), entry.metadata_size);
    if (entry.offset < 0) {
      fresh.push_back(entry.partition);
    } else {
      bookmarks[entry.partition] = parse_bookmark(entry.offset, metadata).value_or(guessed_bookmark(entry.offset));
    }
  }
  for (const auto& [partition, bound] :
       client_.bounds_of(options_.topic, fresh, starts_at_end_ ? RD_KAFKA_OFFSET_END : RD_KAFKA_OFFSET_BEGINNING)) {
    bookmarks[partition] = starts_at_end_ ? guessed_bookmark(bound) : Bookmark{bound, bound, bound};
  }
  return bookmarks.size() == partitions.size() ? std::optional(bookmarks) : std::nullopt;
}

bool ConsumerGroup::commit(const Bookmarks& bookmarks, bool wait) {
  if (bookmarks.empty()) return true;
  PartitionList list;
  for (const auto& [partition, bookmark] : bookmarks) {
    rd_kafka_topic_partition_t& entry = list.add(options_.topic, partition, bookmark.offset);
    const std::string metadata = bookmark.metadata();
    entry.metadata = strdup(metadata.c_str());  // the list frees it
    // With its zero, which clients that take metadata for a C string need, such as the one for Python.
    entry.metadata_size = metadata.size() + 1;
  }
  if (!wait) return rd_kafka_commit(client_.get(), list.get(), 1) == RD_KAFKA_RESP_ERR_NO_ERROR;
  rd_kafka_queue_t* queue = rd_kafka_queue_new(client_.get());
  rd_kafka_commit_queue(client_.get(), list.get(), queue, nullptr, nullptr);
  rd_kafka_event_t* answer = rd_kafka_queue_poll(queue, static_cast<int>(kPatienceAtTheEnd.count()));
  const bool worked = answer != nullptr && rd_kafka_event_error(answer) == RD_KAFKA_RESP_ERR_NO_ERROR;
  rd_kafka_event_destroy(answer);
  rd_kafka_queue_destroy(queue);
  return worked;
}

void ConsumerGroup::pause(int32_t partition) {
  rd_kafka_pause_partitions(client_.get(), list_of(options_.topic, partition).get());
}

void ConsumerGroup::resume(int32_t partition) {
  rd_kafka_resume_partitions(client_.get(), list_of(options_.topic, partition).get());
}

void ConsumerGroup::seek(int32_t partition, int64_t offset) {
  discard(rd_kafka_seek_partitions(client_.get(), list_of(options_.topic, partition, offset).get(), 2000));
}

bool ConsumerGroup::have_others_finished(const std::vector<int32_t>& own) {
  std::vector<int32_t> others;
  for (const auto& [partition, end] : first_ends_) {
    if (std::ranges::count(own, partition) == 0) others.push_back(partition);
  }
  const std::optional<Bookmarks> bookmarks = fetch_bookmarks(others);
  return bookmarks && std::ranges::all_of(*bookmarks, [this](const auto& entry) {
           return entry.second.seen >= first_ends_.at(entry.first);
         });
}

}  // namespace nwp::runtime
