#include <vector>

#include "runtime/report/explanation.h"
#include "runtime/report/report.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

// A test case for each property, not for each trace: CI systems follow a test by its name, and trace ids change.
class JunitReport final : public Report {
 public:
  JunitReport(const Program& program, Output& out) : program_(program), out_(out), failures_(program.properties.size) {}

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override {
    Failure& failure = failures_[verdict.property];
    if (verdict.holds || failure.violations++ >= kMostViolations) return;
    if (failure.message.empty()) failure.message = explain_briefly(program_, trace, verdict);
    failure.details += '\n';
    for (const Fact& fact : explain(program_, trace, verdict, scene))
      append(failure.details, fact.label, fact.label.empty() ? "  " : ": ", fact.text, '\n');
  }

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    append(failures_[property].offenders, "offender at ", explain_offender(program_, trace, property, offender), '\n');
  }

  void finish(const Summary& summary) override {
    uint64_t failed = 0;
    uint64_t skipped = 0;
    for (uint64_t property = 0; property < failures_.size(); ++property) {
      failed += summary.standing_of(property) == Summary::Standing::Violated ? 1 : 0;
      skipped += summary.standing_of(property) == Summary::Standing::Undecided ? 1 : 0;
    }
    const bool broken = !summary.errors.empty() || summary.ending == Summary::Ending::Interrupted;
    const std::string suite = markup_escaped(failures_.empty() ? "nwp" : program_.properties[0].file.view());
    const std::string counts = concat(" tests=\"", failures_.size() + (broken ? 1 : 0), "\" failures=\"", failed,
                                      "\" errors=\"", broken ? 1 : 0, '"');
    out_.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites", counts, ">\n  <testsuite name=\"", suite, '"',
               counts, " skipped=\"", skipped, "\">\n");
    for (uint64_t property = 0; property < failures_.size(); ++property) write_case(summary, property);
    if (broken) write_errors(summary, suite);
    out_.write("    <system-out>");
    for (const std::string& note : summary.notes) out_.write("note: ", markup_escaped(note), '\n');
    for (const std::string& warning : summary.warnings) out_.write("warning: ", markup_escaped(warning), '\n');
    out_.write(markup_escaped(summary.headline()), "</system-out>\n  </testsuite>\n</testsuites>\n");
  }

 private:
  static constexpr uint64_t kMostViolations = 20;

  struct Failure {
    uint64_t violations = 0;
    std::string message;
    std::string details;
    std::string offenders;
  };

  void write_case(const Summary& summary, uint64_t index) {
    const PropertyInfo& property = program_.properties[index];
    const Failure& failure = failures_[index];
    const std::string file = markup_escaped(property.file.view());
    const std::string outcome = markup_escaped(summary.outcome_of(index));
    out_.write("    <testcase name=\"", markup_escaped(property.name.view()), "\" classname=\"", file, "\" file=\"",
               file, "\" line=\"", property.line, "\">\n");
    if (summary.standing_of(index) == Summary::Standing::Undecided) {
      out_.write("      <skipped message=\"", outcome, "\"/>\n");
    } else if (failure.violations > 0) {
      out_.write("      <failure type=\"violated\" message=\"", outcome,
                 failure.violations > 1 ? ", first at " : " at ", markup_escaped(failure.message), "\">",
                 markup_escaped(description_of(property)), '\n', markup_escaped(failure.details));
      if (failure.violations > kMostViolations)
        out_.write("\nand ", with_commas(failure.violations - kMostViolations), " more\n");
      out_.write(failure.offenders.empty() ? "" : "\n", markup_escaped(failure.offenders), "</failure>\n");
    }
    if (const std::string coverage = summary.coverage_of(program_, index); !coverage.empty()) {
      out_.write("      <system-out>", markup_escaped(coverage), "</system-out>\n");
    }
    out_.write("    </testcase>\n");
  }

  // No property can have this name.
  void write_errors(const Summary& summary, std::string_view suite) {
    const std::string message = summary.errors.empty() ? "interrupted" : summary.errors[0].cause;
    out_.write("    <testcase name=\"(input)\" classname=\"", suite, "\">\n      <error message=\"",
               markup_escaped(message), "\">");
    for (const Summary::Error& error : summary.errors)
      out_.write(markup_escaped(concat(error.place, error.place.empty() ? "" : ": ", error.cause, '\n')));
    out_.write("</error>\n    </testcase>\n");
  }

  const Program& program_;
  Output& out_;
  std::vector<Failure> failures_;
};

}  // namespace

std::unique_ptr<Report> make_junit_report(const Program& program, Output& out) {
  return std::make_unique<JunitReport>(program, out);
}

}  // namespace nwp::runtime
