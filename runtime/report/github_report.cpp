#include <vector>

#include "runtime/report/explanation.h"
#include "runtime/report/report.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

// For a workflow command of GitHub Actions. The text is printable, apart from its line feeds.
std::string command_escaped(std::string_view text, std::string_view separators = "") {
  std::string escaped;
  for (const char c : text) {
    const bool is_special = c == '%' || c == '\n' || separators.find(c) != std::string_view::npos;
    escaped += !is_special ? std::string(1, c) : c == '%' ? "%25" : c == '\n' ? "%0A" : c == ':' ? "%3A" : "%2C";
  }
  return escaped;
}

// One annotation for each property, since GitHub shows only ten errors of a step.
class GithubReport final : public Report {
 public:
  GithubReport(const Program& program, Output& out)
      : program_(program), out_(out), annotated_(program.properties.size) {}

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override {
    if (verdict.holds || annotated_[verdict.property]) return;
    annotated_[verdict.property] = true;
    const PropertyInfo& property = program_.properties[verdict.property];
    std::string message = description_of(property);
    for (const Fact& fact : explain(program_, trace, verdict, scene))
      append(message, message.empty() ? "" : "\n", fact.padded_label(), fact.text);
    std::string_view file = property.file.view();
    while (file.starts_with("./")) file.remove_prefix(2);
    out_.write("::error file=", command_escaped(printable(file), ":,"), ",line=", property.line,
               ",title=", command_escaped(printable(property.name.view()), ":,"),
               " is violated::", command_escaped(message), '\n');
  }

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    out_.write("::notice title=", command_escaped(printable(program_.properties[property].name.view()), ":,"),
               "::", command_escaped("offender at " + explain_offender(program_, trace, property, offender)), '\n');
  }

  void finish(const Summary& summary) override {
    for (const Summary::Error& error : summary.errors)
      out_.write("::error title=nwp::",
                 command_escaped(concat(error.place, error.place.empty() ? "" : ": ", error.cause)), '\n');
    for (const std::string& warning : summary.warnings)
      out_.write("::warning title=nwp::", command_escaped(warning), '\n');
  }

 private:
  const Program& program_;
  Output& out_;
  std::vector<bool> annotated_;
};

}  // namespace

std::unique_ptr<Report> make_github_report(const Program& program, Output& out) {
  return std::make_unique<GithubReport>(program, out);
}

}  // namespace nwp::runtime
