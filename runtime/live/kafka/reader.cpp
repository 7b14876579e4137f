// The loop of --kafka: it hands records to their partitions, and commits what is safe.
#include "runtime/live/http/server.h"
#include "runtime/live/kafka/end_watcher.h"
#include "runtime/live/kafka/group.h"
#include "runtime/live/kafka/rota.h"
#include "runtime/live/kafka/verdict_topic.h"

namespace nwp::runtime {
namespace {

constexpr Millis kTick(50);
constexpr Millis kCommitInterval(1000);
constexpr std::string_view kKeyAdvice = "set `partition_traces_by_id: true` in the Collector's Kafka exporter";

class KafkaReader {
 public:
  KafkaReader(const LiveContext& context, Court& court, HttpServer* server, const KafkaSettings& settings)
      : context_(context),
        options_(context.options.live),
        court_(court),
        server_(server),
        intake_(context.fields, context.options.read, context.judge, options_.keeps_originals()),
        around_{options_, intake_, court, std::bind_front(&KafkaReader::on_unreadable, this),
                std::bind_front(&KafkaReader::on_new_trace, this)},
        rota_(options_, court.counts(), partitions_,
              {[this](Partition& partition) { group_.pause(partition.number()); },
               std::bind_front(&KafkaReader::resume, this)}),
        verdicts_(options_.verdict_topic.empty() ? nullptr : std::make_unique<VerdictTopic>(context, court, settings)),
        group_(options_, settings,
               {[&court](const std::string& text) { court.complain("Kafka: " + text); },
                std::bind_front(&KafkaReader::on_assigned, this), std::bind_front(&KafkaReader::on_revoked, this)}),
        watcher_(group_.client(), options_.topic) {}

  void run() {
    constexpr int kRecordsPerLookAtClock = 32;
    for (Millis next_tick{}; !is_asked_to_stop() && !has_finished_;) {
      for (int left = kRecordsPerLookAtClock; left > 0 && read_one();) --left;
      const Millis now = steady_now();
      if (now < next_tick) continue;
      next_tick = now + kTick;
      tick(now);
    }
    for (auto& [number, partition] : partitions_) partition.close();
    const bool committed = commit(assigned(), true);
    check_outputs();
    if (verdicts_ && !verdicts_->flush({}))
      throw InputError{concat("the brokers did not confirm the last lines for ", in_quotes(options_.verdict_topic))};
    if (!committed)
      context_.judge.warn("the last offsets were not committed, so the next reader will repeat some verdicts");
  }

 private:
  // Returns false if there was none.
  bool read_one() {
    ConsumerGroup::Message message = group_.poll({});
    if (!message) message = group_.poll(kTick);
    if (!message) return false;
    const auto found = partitions_.find(message->partition);
    if (found == partitions_.end() || found->second.is_closed() || rota_.is_paused(found->first)) return true;
    Partition& partition = found->second;
    const int64_t offset = message->offset;
    const bool is_end = message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF;
    if (!is_end && message->err != RD_KAFKA_RESP_ERR_NO_ERROR) {
      on_unreadable(partition, {offset}, {printable(rd_kafka_message_errstr(message.get()))});
    } else if (offset != partition.position() && !accept_leap(partition, offset)) {
      return true;
    } else if (is_end) {
      offset < partition.inherited_offset() ? start_over(partition) : partition.reach_end(offset);
    } else {
      if (!seeks_.empty()) seeks_.erase(found->first);
      partition.take({offset,
                      time_of(*message),
                      {static_cast<const char*>(message->key), message->key_len},
                      {static_cast<const char*>(message->payload), message->len}});
      rota_.enforce();
    }
    return true;
  }

  static Millis time_of(const rd_kafka_message_t& message) {
    constexpr int64_t kLatest = int64_t{1} << 60;
    const int64_t stamp = rd_kafka_message_timestamp(&message, nullptr);
    if (stamp >= 0) return Millis(std::min(stamp, kLatest));
    return std::chrono::duration_cast<Millis>(std::chrono::system_clock::now().time_since_epoch());
  }

  // Transactions and compaction leave harmless gaps. Returns whether to go on from `offset`.
  bool accept_leap(Partition& partition, int64_t offset) {
    constexpr int kMostSeeks = 3;
    if (const auto seek = seeks_.find(partition.number()); seek != seeks_.end() && seek->second++ < kMostSeeks) {
      group_.seek(partition.number(), partition.position());
      return false;
    }
    if (offset < partition.position()) {
      start_over(partition);
      return false;
    }
    const int64_t needed = std::max(partition.position(), partition.inherited_offset());
    int64_t first = 0;
    int64_t end = 0;
    rd_kafka_get_watermark_offsets(group_.client().get(), options_.topic.c_str(), partition.number(), &first, &end);
    if (std::min(first, offset) > needed) {
      warn(concat("Kafka deleted records of partition ", partition.number(),
                  " before they were read, so traces are missing or cut"));
    }
    return true;
  }

  void start_over(Partition& partition) {
    const int32_t number = partition.number();
    warn(concat("partition ", number, " is shorter than it was, so it is read again from its start"));
    partition.assembler().give_up_all("when its partition was cut short");
    remove(number);
    on_assigned({{number, Bookmark{}}});
    group_.seek(number, RD_KAFKA_OFFSET_BEGINNING);
  }

  void resume(Partition& partition) {
    group_.resume(partition.number());
    group_.seek(partition.number(), partition.position());
    seeks_[partition.number()] = 0;
  }

  void tick(Millis now) {
    if (const std::optional<EndWatcher::Sighting> sighting = watcher_.take()) take_sighting(*sighting);
    if (options_.until_end) look_for_end(now);
    rota_.resume_next(now);
    court_.counts().paused_partitions = rota_.paused();
    check_outputs();
    if (now >= next_commit_) {
      commit(assigned(), false);
      next_commit_ = steady_now() + kCommitInterval;
    }
    for (int left = 4; server_ != nullptr && left > 0 && server_->poll({});) --left;
  }

  void take_sighting(const EndWatcher::Sighting& sighting) {
    // Over a longer gap, a broker may have been away.
    constexpr Millis kLongestGap(2000);
    const Millis gap = sighting.time - last_sighting_.time;
    for (auto& [number, partition] : partitions_) {
      const auto end = sighting.ends.find(number);
      const auto earlier = last_sighting_.ends.find(number);
      if (end != sighting.ends.end())
        court_.counts().lag[number] = std::max<int64_t>(0, end->second - partition.position());
      if (end == sighting.ends.end() || earlier == last_sighting_.ends.end() || gap > kLongestGap) {
        partition.lose_contact();
      } else if (partition.is_at_end() && end->second == partition.position() && earlier->second == end->second) {
        partition.stay_idle(gap);
      }
    }
    last_sighting_ = sighting;
  }

  void look_for_end(Millis now) {
    bool all_at_end = was_assigned_;
    for (auto& [number, partition] : partitions_) {
      // It would otherwise keep its memory from those that wait.
      if (partition.is_at_end() && rota_.paused() > 0) partition.close();
      all_at_end &= partition.is_at_end();
    }
    if (!all_at_end || now < next_look_at_others_) return;
    next_look_at_others_ = now + kCommitInterval / 4;
    has_finished_ = group_.have_others_finished(assigned());
  }

  void check_outputs() {
    if (!court_.flush()) throw StopReading{};
    if (verdicts_ && !verdicts_->failure().empty()) throw InputError{verdicts_->failure()};
  }

  // No offset passes a line that is not yet written.
  bool commit(const std::vector<int32_t>& numbers, bool wait) {
    if (!court_.flush() || (verdicts_ && !verdicts_->flush(Millis(wait ? 10'000 : 500)))) return false;
    ConsumerGroup::Bookmarks bookmarks;
    for (const int32_t number : numbers) {
      const auto found = partitions_.find(number);
      if (found == partitions_.end()) continue;
      if (const std::optional<Bookmark> bookmark = found->second.bookmark()) bookmarks[number] = *bookmark;
    }
    return group_.commit(bookmarks, wait);
  }

  std::vector<int32_t> assigned() const {
    std::vector<int32_t> numbers;
    numbers.reserve(partitions_.size());
    for (const auto& [number, partition] : partitions_) numbers.push_back(number);
    return numbers;
  }

  void on_assigned(const ConsumerGroup::Bookmarks& bookmarks) {
    was_assigned_ = true;
    const size_t count = partitions_.size() + bookmarks.size();
    for (const auto& [number, bookmark] : bookmarks) {
      partitions_.try_emplace(number, number, bookmark, options_.max_history_bytes / count, around_);
    }
    watcher_.watch(assigned());
  }

  void on_revoked(const std::vector<int32_t>& numbers, bool lost) {
    if (!lost) commit(numbers, true);
    for (const int32_t number : numbers) remove(number);
    was_assigned_ = false;
    watcher_.watch(assigned());
  }

  void remove(int32_t number) {
    rota_.forget(number);
    partitions_.erase(number);
    seeks_.erase(number);
    court_.counts().lag.erase(number);
  }

  void on_unreadable(const Partition& partition, const KafkaRecord& record, const InputError& error) {
    ++court_.counts().unreadable_records;
    context_.judge.report_error({concat("partition ", partition.number(), ", offset ", record.offset,
                                        " is not otlp_proto or otlp_json: ", error.cause)});
  }

  // To look in all partitions for every trace would be slow, and a fault of the exporter shows in any sample.
  void on_new_trace(const Partition& own, const KafkaRecord& record, const Arrival& arrival) {
    constexpr uint64_t kAllUpTo = 10'000;
    if (record.key.empty() && !std::exchange(warned_of_keys_, true)) {
      warn(concat("records have no key, so a trace may be spread over partitions; ", kKeyAdvice));
    }
    ++new_traces_;
    if (warned_of_spread_ || (new_traces_ > kAllUpTo && new_traces_ % 256 != 0)) return;
    for (const auto& [number, partition] : partitions_) {
      if (&partition == &own || !partition.assembler().has_met(arrival.key)) continue;
      warned_of_spread_ = true;
      return warn(concat("trace ", arrival.name(), " is spread over partitions ", number, " and ", own.number(),
                         ", so verdicts may see only parts of traces; ", kKeyAdvice));
    }
  }

  // Now, and in the summary.
  void warn(const std::string& text) {
    court_.complain(text);
    context_.judge.warn(text);
  }

  const LiveContext& context_;
  const LiveOptions& options_;
  Court& court_;
  HttpServer* server_;
  Intake intake_;
  Partition::Surroundings around_;
  Rota::Partitions partitions_;
  Rota rota_;
  std::map<int32_t, int> seeks_;  // how often each was repeated, until the record that it is for has come
  std::unique_ptr<VerdictTopic> verdicts_;
  ConsumerGroup group_;
  EndWatcher watcher_;
  EndWatcher::Sighting last_sighting_ = {};
  Millis next_commit_{};
  Millis next_look_at_others_{};
  uint64_t new_traces_ = 0;
  bool was_assigned_ = false;
  bool has_finished_ = false;
  bool warned_of_keys_ = false;
  bool warned_of_spread_ = false;
};

}  // namespace

void nwp_read_kafka(const LiveContext& context, Court& court, HttpServer* server) {
  court.counts().reads_kafka = true;
  KafkaReader(context, court, server, read_kafka_settings(context.options.live.kafka_config)).run();
}

}  // namespace nwp::runtime
