#pragma once

#include <memory>
#include <string>

#include "runtime/engine/findings.h"
#include "runtime/readers/sink.h"
#include "runtime/report/console.h"
#include "runtime/report/explanation.h"
#include "runtime/report/summary.h"

namespace nwp::runtime {

// One way of telling the user what was found.
class Report {
 public:
  virtual ~Report() = default;

  virtual void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) = 0;
  // As Listener::on_holding.
  virtual void on_holding(const TraceOrigin& trace, std::span<const uint32_t> properties, Verdict& common,
                          const Scene& scene) {
    for (const uint32_t property : properties) {
      common.property = property;
      on_verdict(trace, common, scene);
    }
  }
  virtual void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) = 0;
  // These two come only from a monitor that is sent its spans. `why` is printable.
  virtual void on_undecided(std::string_view /*trace*/, std::string_view /*why*/) {}
  virtual void on_late(std::string_view /*trace*/, uint64_t /*spans*/) {}
  // The monitor is about to wait for input, or to stop, so nothing may be held back.
  virtual void on_pause() {}
  virtual void finish(const Summary& /*summary*/) {}
};

std::unique_ptr<Report> make_text_report(const Program& program, Output& out, bool lists_all);
std::unique_ptr<Report> make_json_report(const Program& program, Output& out);
std::unique_ptr<Report> make_junit_report(const Program& program, Output& out);
std::unique_ptr<Report> make_github_report(const Program& program, Output& out);
std::unique_ptr<Report> make_html_report(const Program& program, Output& out);

}  // namespace nwp::runtime
