#include "runtime/live/metrics.h"

namespace nwp::runtime {
namespace {

class Exposition {
 public:
  // A name that ends in "_total" is a counter's.
  void begin(std::string_view name, std::string_view help) {
    name_ = concat("nwp_", name);
    append(text_, "# HELP ", name_, ' ', help, "\n# TYPE ", name_,
           name.ends_with("_total") ? " counter\n" : " gauge\n");
  }
  void add(std::string_view labels, uint64_t value) { append(text_, name_, labels, ' ', value, '\n'); }
  void single(std::string_view name, std::string_view help, uint64_t value) {
    begin(name, help);
    add("", value);
  }
  std::string take() { return std::move(text_); }

 private:
  std::string name_;
  std::string text_;
};

std::string label_value(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) append(quoted, c == '"' || c == '\\' || c == '\n' ? "\\" : "", c == '\n' ? 'n' : c);
  return quoted + '"';
}

}  // namespace

std::string metrics_text(const Program& program, const Summary& tally, const LiveCounts& counts,
                         Forwarder::Totals forwarded) {
  Exposition all;
  all.single("spans_total", "Spans received, with repeats.", counts.spans);
  all.single("traces_total", "Traces judged.", tally.ended_traces);
  all.begin("verdicts_total", "Verdicts on traces.");
  for (uint64_t index = 0; index < program.properties.size; ++index) {
    const std::string start = concat("{property=", label_value(program.properties[index].name.view()), ",verdict=");
    all.add(start + "\"holds\"}", tally.properties[index].holds);
    all.add(start + "\"violated\"}", tally.properties[index].violated);
  }
  all.single("undecided_traces_total", "Traces that got no verdict.", counts.undecided_traces);
  all.single("late_spans_total", "Spans that came after their trace was settled.", counts.late_spans);
  all.begin("refused_requests_total", "Requests refused, by HTTP status or its equivalent in gRPC.");
  std::map<int, uint64_t> refused = counts.refused_requests;
  for (const int usual : {400, 503}) refused.emplace(usual, 0);
  for (const auto& [status, count] : refused) all.add(concat("{status=\"", status, "\"}"), count);
  all.single("held_bytes", "Memory of the traces that wait to be judged.", counts.held_bytes);
  all.single("held_traces", "Traces that wait to be judged.", counts.held_traces);
  all.single("saved_traces_total", "Violating traces written by --save.", counts.saved);
  all.single("save_failures_total", "Violating traces that --save did not write.", counts.unsaved);
  all.single("forwarded_traces_total", "Violating traces sent by --forward.", forwarded.sent);
  all.single("forward_failures_total", "Violating traces that --forward gave up on.", forwarded.failed);
  if (!counts.reads_kafka) return all.take();
  all.single("kafka_unreadable_records_total", "Records that were not OTLP.", counts.unreadable_records);
  all.single("kafka_paused_partitions", "Partitions that wait for memory.", counts.paused_partitions);
  all.begin("kafka_lag_records", "Records of an assigned partition that are yet to be read.");
  for (const auto& [partition, lag] : counts.lag) all.add(concat("{partition=\"", partition, "\"}"), lag);
  return all.take();
}

}  // namespace nwp::runtime
