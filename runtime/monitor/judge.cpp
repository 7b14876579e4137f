#include "runtime/monitor/judge.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "runtime/input/interrupt.h"
#include "runtime/report/explanation.h"
#include "runtime/report/outline.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {

// The judging of one trace at a time. The engine's callbacks only take notes; what must unwind a reader is thrown
// after the engine has returned.
class Judge::Trial final : private Listener {
 public:
  explicit Trial(Judge& judge) : judge_(judge), run_(judge.session_, *this) {}

  void start(TraceOrigin origin) {
    origin_ = std::move(origin);
    depth_ = 0;
    tied_violations_.clear();
    scene_ = {};
    if (!judge_.options_.report_path.empty()) scene_.outline = std::make_shared<Outline>(judge_.fields_.infos());
    if (judge_.time_field_) plain_depth_ = -1;
    run_.start();
    react();
  }

  [[gnu::always_inline]] void feed(EventKind kind, const Value* values, Place place) {
    // Calls and returns follow no pattern, so this has no branch on the kind.
    static constexpr int8_t kDepthChanges[] = {1, -1, 0};
    depth_ = std::max<int64_t>(depth_ + kDepthChanges[static_cast<size_t>(kind)], 0);
    if (depth_ > plain_depth_ && !admit(kind, values, place)) [[unlikely]] {
      return;
    }
    feed_admitted(kind, values, place);
  }

  void feed_all(EventBatch batch) {
    if (batch.count > 0 && run_.events() == 0) batch = feed_first(batch);
    // If no call can be too deep, most events need nothing but the run.
    const bool has_room = batch.count <= judge_.options_.read.limits.depth - depth_;
    if (dropped_ || scene_.outline || !has_room) {
      while (batch.count > 0) batch = feed_first(batch);
      return;
    }
    if (judge_.omissions_.is_watching()) judge_.omissions_.observe(batch.values, batch.width, batch.count);
    for (const bool has_quiet_feed = run_.has_quiet_feed(); batch.count > 0 && !dropped_; batch = batch.after(1)) {
      if (has_quiet_feed) batch = batch.after(run_.feed_quiet(batch));
      if (batch.count == 0) break;
      feed_admitted(batch.kinds[0], batch.values, batch.places[0]);
    }
    judge_.note(Note::RecordOfSpoiledTrace, batch.count);
    depth_ = static_cast<int64_t>(run_.depth());
    stop_if_interrupted();
  }

  // Returns whether the trial can start again.
  bool finish() {
    if (dropped_) return false;
    scene_.values = nullptr;
    run_.finish();
    if (!broken_) ++judge_.summary_.ended_traces;
    if (!tied_violations_.empty()) judge_.tie_check_.examine(*origin_.ties, tied_violations_);
    react();
    return !dropped_;
  }

  uint64_t events() const { return run_.events(); }

 private:
  [[gnu::always_inline]] void feed_admitted(EventKind kind, const Value* values, Place place) {
    scene_.kind = kind;
    scene_.values = values;
    run_.feed(kind, values, place);
    if (must_react_ || interrupting_signal.load(std::memory_order_relaxed) != 0) [[unlikely]] {
      react();
    }
  }

  EventBatch feed_first(const EventBatch& batch) {
    feed(batch.kinds[0], batch.values, batch.places[0]);
    return batch.after(1);
  }

  void on_verdict(const Verdict& verdict) override {
    Summary::Property& tally = judge_.summary_.properties[verdict.property];
    ++(verdict.holds ? tally.holds : tally.violated);
    violated_ |= !verdict.holds;
    if (!verdict.holds && origin_.ties != nullptr && judge_.tie_check_.suspect(verdict.property)) {
      tied_violations_.push_back(verdict.property);
    }
    must_react_ |= judge_.options_.early_exit;
    if (verdict.holds && judge_.options_.violations_only) return;
    for (Report* report : judge_.reports_) report->on_verdict(origin_, verdict, scene_);
  }

  void on_holding(std::span<const uint32_t> properties, Verdict& common) override {
    for (const uint32_t property : properties) ++judge_.summary_.properties[property].holds;
    must_react_ |= judge_.options_.early_exit;
    if (judge_.options_.violations_only) return;
    for (Report* report : judge_.reports_) report->on_holding(origin_, properties, common, scene_);
  }

  void on_offender(uint64_t property, const Offender& offender) override {
    ++judge_.summary_.properties[property].offenders;
    for (Report* report : judge_.reports_) report->on_offender(origin_, property, offender);
  }

  void on_assumption_broken(uint64_t event, Place place, bool at_end) override {
    broken_ = error_at(place, at_end       ? "the trace ends without satisfying the `assume` items"
                              : event == 0 ? "no trace can satisfy the `assume` items"
                                           : concat("event ", event, " breaks the `assume` items"));
    must_react_ = true;
  }

  void on_too_much_remembered(uint64_t property, uint64_t event, Place place) override {
    broken_ =
        error_at(place, concat("at event ", event, ", `", printable(judge_.program_.properties[property].name.view()),
                               "` remembers too much: the rules' values need more than ",
                               with_commas(judge_.options_.most_remembered_bytes),
                               " bytes; --max-remembered-bytes raises that"));
    must_react_ = true;
  }

  // All that most events do not need.
  [[gnu::noinline]] bool admit(EventKind kind, const Value* values, Place place) {
    if (!dropped_ && static_cast<uint64_t>(depth_) > judge_.options_.read.limits.depth) {
      drop(error_at(place, "the calls are " + judge_.options_.read.limits.too_deep()));
    }
    if (dropped_) {
      judge_.note(Note::RecordOfSpoiledTrace);
      return false;
    }
    if (scene_.outline) scene_.outline->feed(kind, values, place);
    if (const auto time = judge_.time_field_; time && run_.events() == 0 && values[*time].present != 0)
      origin_.start = values[*time].integer;
    // A span returns with the values that it was called with.
    if (origin_.replay == nullptr || kind != EventKind::Return) judge_.omissions_.observe(values, 0, 1);
    if (!judge_.omissions_.is_watching() && !scene_.outline)
      plain_depth_ = std::min<uint64_t>(judge_.options_.read.limits.depth, INT64_MAX);
    return true;
  }

  [[gnu::noinline]] void react() {
    must_react_ = false;
    stop_if_interrupted();
    if (broken_) return drop(*std::exchange(broken_, std::nullopt));
    if (!judge_.options_.early_exit) return;
    judge_.settled_ = !violated_ && origin_.alone && judge_.last_file_ && run_.undecided() == 0;
    if (violated_ || judge_.settled_) throw StopReading{};
  }

  void drop(const InputError& error) {
    dropped_ = true;
    plain_depth_ = -1;
    judge_.bad_record(error);
  }

  InputError error_at(Place place, std::string cause) const {
    const Location location = origin_.locate(place);
    std::string where = abridged(location.detail);
    if (!origin_.name.empty()) append(where, where.empty() ? "" : ", ", "trace ", name_text(origin_.name));
    if (!where.empty()) append(cause, " (", where, ')');
    return {.cause = std::move(cause), .line = location.line, .file = std::string(location.file)};
  }

  Judge& judge_;
  Run run_;
  int64_t depth_ = 0;
  int64_t plain_depth_ = -1;  // deeper events go through `admit`
  bool must_react_ = false;
  bool dropped_ = false;
  bool violated_ = false;
  std::vector<uint64_t> tied_violations_;  // by property
  Scene scene_;
  TraceOrigin origin_;
  std::optional<InputError> broken_;
};

// Lends a trial to a reader.
class Judge::Trace final : public TraceSink {
 public:
  Trace(Judge& judge, std::unique_ptr<Trial> trial) : judge_(judge), trial_(std::move(trial)) {}
  Trace(const Trace&) = delete;
  Trace& operator=(const Trace&) = delete;
  ~Trace() override {
    if (trial_) judge_.summary_.events += trial_->events();
  }

  void start(TraceOrigin origin) { trial_->start(std::move(origin)); }
  void feed(EventKind kind, const Value* values, Place place) override { trial_->feed(kind, values, place); }
  void feed_all(const EventBatch& batch) override { trial_->feed_all(batch); }
  void finish() override {
    constexpr size_t kMostIdle = 64;
    if (!trial_->finish()) return;
    judge_.summary_.events += trial_->events();
    if (judge_.idle_.size() < kMostIdle) judge_.idle_.push_back(std::move(trial_));
    trial_.reset();
  }

 private:
  Judge& judge_;
  std::unique_ptr<Trial> trial_;
};

Judge::Judge(const Program& program, const Options& options, Console& console, std::vector<Report*> reports)
    : program_(program),
      options_(options),
      console_(console),
      reports_(std::move(reports)),
      session_(program, options.detail(), options.cache_bytes, options.most_remembered_bytes),
      tie_check_(program),
      field_infos_(options.report_path.empty() && !options.live.listen
                       ? std::vector(program.fields.begin(), program.fields.end())
                       : with_timeline_fields(program.fields)),
      omissions_(program) {
  summary_.properties.resize(program.properties.size);
  for (uint32_t field = 0; field < program.fields.size; ++field) {
    const FieldInfo& info = program.fields[field];
    if (info.name.view() == "time" && info.type == FieldType::Int && options.detail() != Detail::Verdicts)
      time_field_ = field;
  }
}

Judge::~Judge() = default;

void Judge::begin_file(std::string_view file, bool last) {
  file_ = file;
  last_file_ = last;
}

std::unique_ptr<TraceSink> Judge::open(TraceOrigin origin) {
  if (idle_.empty()) idle_.push_back(std::make_unique<Trial>(*this));
  auto trace = std::make_unique<Trace>(*this, std::move(idle_.back()));
  idle_.pop_back();
  ++summary_.traces;
  trace->start(std::move(origin));
  return trace;
}

void Judge::bad_record(const InputError& error) {
  if (!options_.keep_going) throw error;
  report_error(error);
}

void Judge::report_error(const InputError& error) {
  for (Report* report : reports_) report->on_pause();
  const std::string place = place_of_error(error, file_);
  console_.print_error(place, last_error_ = error.cause);
  if (++summary_.error_count <= Summary::kMostErrorsKept) summary_.errors.push_back({place, error.cause});
}

Summary Judge::summarize(Summary::Ending ending) {
  Summary summary = summary_;
  summary.ending = ending;
  summary.unjudged_input |= summary.error_count > 0 || (ending != Summary::Ending::Complete && !settled_);
  summary.notes = describe_notes();
  if (summary.ended_traces == summary.traces) {
    std::vector<std::vector<uint64_t>> applied = session_.applied();
    for (size_t property = 0; property < applied.size(); ++property)
      summary.properties[property].applied = std::move(applied[property]);
  }
  add_warnings(summary);
  summary.refused_for_warnings = options_.strict && !summary.warnings.empty() && summary.error_count == 0;
  if (summary.refused_for_warnings) {
    summary.errors.push_back(
        {"", concat(counted(summary.warnings.size(), "warning"), ", which --strict does not allow")});
  }
  return summary;
}

void Judge::warn_of_omissions(Summary& summary) const {
  std::vector<std::string>& warnings = summary.warnings;
  std::ranges::move(omissions_.describe_texts(), std::back_inserter(warnings));
  if (summary.events > 0 && omissions_.lacks_fields())
    std::ranges::move(omissions_.describe_fields(sample_.keys(options_.read)), std::back_inserter(warnings));
  std::vector<std::string> idle;
  std::vector<std::string> names;
  for (uint64_t index = 0; index < program_.properties.size; ++index) {
    const Summary::Property& tally = summary.properties[index];
    const auto filter = std::ranges::find(tally.applied, 0);
    if (filter == tally.applied.end() || tally.violated > 0) continue;
    const PropertyInfo& property = program_.properties[index];
    idle.push_back(concat(names.emplace_back(printable(property.name.view())), ": `",
                          selection_of(property.filters[filter - tally.applied.begin()]),
                          "` applied to no node, so it passed for nothing"));
  }
  if (idle.size() > kMostListed)
    idle = {concat(short_list(names), " each have an `every` that applied to no node, so they passed for nothing")};
  std::ranges::move(idle, std::back_inserter(warnings));
}

void Judge::add_warnings(Summary& summary) const {
  summary.warnings = describe_warnings();
  // That something is nowhere in the input is known only if all of it was judged.
  if (summary.ending == Summary::Ending::Complete && summary.error_count == 0) warn_of_omissions(summary);
  for (uint64_t index = 0; index < program_.properties.size; ++index) {
    const PropertyInfo& property = program_.properties[index];
    const Summary::Property& tally = summary.properties[index];
    const auto warn = [&](const auto&... pieces) {
      summary.warnings.push_back(concat(printable(property.name.view()), ": ", pieces...));
    };
    if (property.about_order != 0 && noted(Note::OverlappingSiblings) > 0) {
      warn("it is about order, but some siblings overlap in time; they were ordered by start");
    }
    if (const std::string doubt = tie_check_.describe(index); !doubt.empty()) warn(doubt);
    if (options_.all && property.has_offenders != 0 && property.can_list == 0 && tally.violated > 0) {
      warn("its offending nodes cannot be listed, because that analysis passed the compiler's budget");
    }
  }
}

}  // namespace nwp::runtime
