#include "runtime/live/court.h"

#include "runtime/live/originals.h"

namespace nwp::runtime {

Court::Court(const LiveContext& context)
    : context_(context),
      source_(context.options.live.brokers.empty() ? "<otlp>" : "<kafka>"),
      player_(context.fields, ids_, {&source_, 1}, context.judge, "-"),
      exhibits_(context.program.properties.size) {
  const LiveOptions& live = context.options.live;
  if (!live.save_folder.empty()) saver_.emplace(live.save_folder, live.max_saved_bytes);
  if (live.forward) forwarder_.emplace(*live.forward);
  context.judge.begin_file(source_, false);
  context.judge.add_report(*this);
}

Court::~Court() { context_.judge.remove_report(*this); }

std::string Court::examine(const HeldTrace& trace) {
  examined_spans_ = unpack(trace.packed());
  examined_ = &player_.arrange(examined_spans_);
  const SpanTree::Oddities& odd = examined_->oddities();
  if (odd.missing_parents > 0) {
    return concat(odd.missing_parents == odd.roots ? "it had no root, and " : "", counted(odd.missing_parents, "span"),
                  " had a missing parent");
  }
  if (odd.cycles > 0) return "its parents formed a cycle";
  return odd.roots > 1 ? concat("it had ", odd.roots, " roots") : "";
}

void Court::on_verdict(const TraceOrigin& /*trace*/, const Verdict& verdict, const Scene& /*scene*/) {
  if (!verdict.holds) violated_.push_back(verdict.property);
}

void Court::judge(HeldTrace trace) {
  Judge& judge = context_.judge;
  const std::string name = trace.name();
  ++changes_;
  if (trace.flaw() != nullptr) {
    judge.report_error({concat(*trace.flaw(), " (trace ", name, ')')});
    return report_undecided(trace, *trace.flaw());
  }
  violated_.clear();
  const uint64_t errors = judge.tally().error_count;
  player_.play(name);
  if (judge.tally().error_count > errors) report_undecided(trace, judge.last_error());
  if (!violated_.empty()) keep_violating(std::move(trace));
}

void Court::keep_violating(HeldTrace trace) {
  constexpr size_t kMostExhibits = 3;
  constexpr size_t kMostExhibitBytes = 4 << 20;
  std::ranges::sort(violated_);
  std::vector<std::string_view> names;
  std::string joined;
  for (const uint64_t property : violated_) {
    names.push_back(context_.program.properties[property].name.view());
    append(joined, joined.empty() ? "" : ",", names.back());
  }
  if (saver_) {
    const std::string failure = saver_->save(trace.name(), without_repeats(trace.originals()), names);
    ++(failure.empty() ? counts_.saved : counts_.unsaved);
    if (!failure.empty()) complain(failure);
  }
  if (forwarder_) {
    std::vector<SpanId> roots;
    for (uint32_t root = examined_->first_root(); root != SpanTree::kNone; root = (*examined_)[root].next_sibling) {
      roots.push_back((*examined_)[root].span->id);
    }
    forwarder_->send(without_repeats(trace.originals(), roots, joined));
  }
  if (trace.bytes() > kMostExhibitBytes) return;
  const auto kept = std::make_shared<HeldTrace>(std::move(trace));
  for (const uint64_t property : violated_) {
    if (exhibits_[property].size() == kMostExhibits) exhibits_[property].pop_front();
    exhibits_[property].emplace_back(changes_, kept);
  }
}

void Court::report_undecided(const HeldTrace& trace, std::string_view why) {
  ++changes_;
  ++counts_.undecided_traces;
  context_.judge.leave_unjudged();
  const std::string name = trace.name();
  for (Report* report : context_.judge.reports()) report->on_undecided(name, why);
}

void Court::report_late(std::string_view trace, uint64_t spans) {
  counts_.late_spans += spans;
  for (Report* report : context_.judge.reports()) report->on_late(trace, spans);
}

void Court::complain(const std::string& text) {
  constexpr Millis kPause = std::chrono::seconds(10);
  constexpr size_t kMostPerPause = 20;
  const Millis now = steady_now();
  std::erase_if(last_complaints_, [&](const auto& said) { return said.second + kPause <= now; });
  if (last_complaints_.size() == kMostPerPause || !last_complaints_.emplace(text, now).second) return;
  Output& err = context_.console.err;
  err.write(err.styled(Style::Caution, "warning:"), ' ', text, '\n');
  err.flush();
}

bool Court::flush() {
  if (const std::string failure = forwarder_ ? forwarder_->take_failure() : ""; !failure.empty()) complain(failure);
  for (Report* report : context_.judge.reports()) report->on_pause();
  context_.console.flush();
  return context_.console.out.failure() == 0;
}

void Court::conclude() {
  flush();
  if (forwarder_) forwarder_->finish();
  flush();
  Judge& judge = context_.judge;
  const auto warn = [&](uint64_t count, std::string_view before, std::string_view thing, std::string_view after) {
    if (count > 0) judge.warn(concat(before, counted(count, thing), after));
  };
  uint64_t refused = 0;
  for (const auto& [status, count] : counts_.refused_requests) refused += count;
  warn(counts_.undecided_traces, "", "trace", " got no verdict");
  warn(counts_.late_spans, "", "span", " came late, so some verdicts saw only a part; --quiet-time waits longer");
  warn(refused, "refused ", "request", "");
  warn(counts_.unsaved, "could not save ", "violating trace", "");
  if (counts_.saved > 0) judge.remark(concat("saved ", counted(counts_.saved, "trace")));
  if (!forwarder_) return;
  const Forwarder::Totals totals = forwarder_->totals();
  warn(totals.failed, "could not forward ", "violating trace", "");
  if (totals.sent > 0) judge.remark(concat("forwarded ", counted(totals.sent, "trace")));
}

// To record the events of every trace would slow the judging, so the few that are shown are judged again.
const std::string& Court::page() {
  if (std::exchange(changes_on_page_, changes_) == changes_) return page_;
  std::map<uint64_t, const HeldTrace*, std::greater<>> latest_first;
  for (const auto& exhibits : exhibits_) {
    for (const auto& [number, trace] : exhibits) latest_first[number] = trace.get();
  }
  Options options = context_.options;
  options.report_path = "/";
  options.early_exit = false;
  Output text;
  const std::unique_ptr<Report> report = make_html_report(context_.program, text);
  Judge judge(context_.program, options, context_.console, {report.get()});
  SpanPlayer player(context_.fields, ids_, {&source_, 1}, judge, "-");
  for (const auto& [number, trace] : latest_first) {
    player.arrange(unpack(trace->packed()));
    player.play(trace->name());
  }
  report->finish(context_.judge.summarize(Summary::Ending::Complete));
  return page_ = text.take();
}

std::string Court::metrics() const {
  return metrics_text(context_.program, context_.judge.tally(), counts_,
                      forwarder_ ? forwarder_->totals() : Forwarder::Totals{});
}

}  // namespace nwp::runtime
