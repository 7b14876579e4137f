#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "runtime/monitor/options.h"
#include "runtime/monitor/tie_check.h"
#include "runtime/readers/sink.h"
#include "runtime/report/report.h"

namespace nwp::runtime {

// Runs the engine on each trace that the readers open, passes its findings to the reports, and keeps the tally.
class Judge final : public Sink {
 public:
  Judge(const Program& program, const Options& options, Console& console, std::vector<Report*> reports);
  ~Judge() override;

  // With `last`, no trace is judged after those of this file.
  void begin_file(std::string_view file, bool last);
  std::unique_ptr<TraceSink> open(TraceOrigin origin) override;
  void bad_record(const InputError& error) override;
  void report_error(const InputError& error);

  uint64_t traces() const { return summary_.traces; }
  // No trace may be open any more.
  Summary summarize(Summary::Ending ending);

 private:
  class Trial;
  class Trace;

  void add_warnings(Summary& summary) const;

  const Program& program_;
  const Options& options_;
  Console& console_;
  std::vector<Report*> reports_;
  Session session_;
  TieCheck tie_check_;
  std::vector<std::unique_ptr<Trial>> idle_;  // finished, and kept for their memory
  std::vector<uint32_t> unseen_fields_;
  std::string_view file_;
  bool last_file_ = false;
  bool settled_ = false;  // --early-exit found that everything holds
  Summary summary_;
};

}  // namespace nwp::runtime
