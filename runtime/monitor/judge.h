#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "runtime/monitor/omissions.h"
#include "runtime/monitor/options.h"
#include "runtime/monitor/tie_check.h"
#include "runtime/readers/fields.h"
#include "runtime/readers/key_discovery.h"
#include "runtime/readers/sink.h"
#include "runtime/report/report.h"

namespace nwp::runtime {

// Runs the engine on each trace that the readers open, passes its findings to the reports, and keeps the tally.
class Judge final : public Sink {
 public:
  Judge(const Program& program, const Options& options, Console& console, std::vector<Report*> reports);
  ~Judge() override;

  // Those of the rules, and then any that only the reports need.
  const Fields& fields() const { return fields_; }
  // Lets a warning about a missing key suggest one that the file has.
  std::unique_ptr<ByteSource> sampled(std::unique_ptr<ByteSource> file) { return sample_.tap(std::move(file)); }

  bool wants_samples() const { return !sample_.is_full() && omissions_.lacks_fields(); }

  // With `last`, no trace is judged after those of this file.
  void begin_file(std::string_view file, bool last);
  std::unique_ptr<TraceSink> open(TraceOrigin origin) override;
  void bad_record(const InputError& error) override;
  void report_error(const InputError& error);

  const std::vector<Report*>& reports() const { return reports_; }
  void add_report(Report& report) { reports_.push_back(&report); }
  void remove_report(Report& report) { std::erase(reports_, &report); }
  // Some trace will never be opened.
  void leave_unjudged() { summary_.unjudged_input = true; }

  // The counts so far.
  const Summary& tally() const { return summary_; }
  const std::string& last_error() const { return last_error_; }
  uint64_t traces() const { return summary_.traces; }
  // No trace may be open any more.
  Summary summarize(Summary::Ending ending);

 private:
  class Trial;
  class Trace;

  void add_warnings(Summary& summary) const;
  void warn_of_omissions(Summary& summary) const;

  const Program& program_;
  const Options& options_;
  Console& console_;
  std::vector<Report*> reports_;
  Session session_;
  TieCheck tie_check_;
  std::vector<std::unique_ptr<Trial>> idle_;  // finished, and kept for their memory
  std::vector<FieldInfo> field_infos_;
  Fields fields_{{field_infos_.data(), field_infos_.size()}};
  std::optional<uint32_t> time_field_;
  Omissions omissions_;
  InputSample sample_;
  std::string_view file_;
  bool last_file_ = false;
  bool settled_ = false;  // --early-exit found that everything holds
  Summary summary_;
  std::string last_error_;
};

}  // namespace nwp::runtime
