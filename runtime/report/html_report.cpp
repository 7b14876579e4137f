#include <span>
#include <vector>

#include "runtime/report/explanation.h"
#include "runtime/report/reasons.h"
#include "runtime/report/report.h"
#include "runtime/report/timeline.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

// The page has no script, and its policy forbids any, as well as loading anything.
constexpr std::string_view kPageHead = R"(<!DOCTYPE html>
<html lang=en>
<meta charset=utf-8>
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'">
<meta name=viewport content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; --faint: #59636e; --line: #dde1e6; --good: #17703a; --bad: #c21f2c; --caution: #8a5d00;
  --wash: #fdecec; --soft: #fff6dc; --hover: #f1f4f8 }
@media (prefers-color-scheme: dark) { :root { --faint: #9aa4af; --line: #3a414a; --good: #56c878; --bad: #ff7b80;
  --caution: #e3b341; --wash: #431c20; --soft: #3a3012; --hover: #22272e } }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 80rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.4rem } h2 { font-size: 1.15rem; margin: 2rem 0 .3rem } p { margin: .4rem 0 }
a { color: inherit } small, th, dt { color: var(--faint); font-weight: normal }
.holds { color: var(--good) } .violated { color: var(--bad) } .undecided { color: var(--caution) }
table { border-collapse: collapse; width: 100%; margin-bottom: 1rem } th { text-align: left; font-size: 13px }
td, th { padding: .3rem 1rem .3rem 0; border-bottom: 1px solid var(--line); vertical-align: top }
td:nth-child(-n + 2) { min-width: 6.5rem }
body > details { border: 1px solid var(--line); border-radius: 6px; padding: .5rem .8rem; margin: .6rem 0 }
summary { cursor: pointer } body > details > summary, dt, dd, li { font: 13px/1.6 ui-monospace, monospace }
dl { display: grid; grid-template-columns: 3.5rem 1fr; align-items: baseline; margin: .6rem 0 } dd { margin: 0; white-space: pre-wrap })";

std::string_view class_of(Summary::Standing standing) {
  constexpr std::string_view kClasses[] = {"holds", "violated", "undecided"};
  return kClasses[static_cast<size_t>(standing)];
}

std::vector<Mark> marks_of(const Verdict& violation) {
  std::vector<Mark> marks;
  if (violation.offender && !violation.offender->value)
    marks.push_back({violation.offender->event, Mark::Role::Offends});
  for (const Reason& reason : reasons_of(violation)) {
    if (!reason.subject.value) marks.push_back({reason.subject.event, Mark::Role::Related});
  }
  if (!violation.at_end) marks.push_back({violation.event, Mark::Role::Decides});
  return marks;
}

class HtmlReport final : public Report {
 public:
  HtmlReport(const Program& program, Output& out) : program_(program), out_(out), findings_(program.properties.size) {}

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override {
    std::vector<Violation>& shown = findings_[verdict.property].violations;
    if (verdict.holds || shown.size() == kMostViolations) return;
    const std::vector<Mark> marks = marks_of(verdict);
    for (const Mark& mark : marks) scene.outline->pin(mark.event);
    shown.push_back({explain_briefly(program_, trace, verdict), explain(program_, trace, verdict, scene),
                     NodeWords(program_, verdict.property, trace.start), marks, scene.outline});
  }

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    std::vector<std::string>& shown = findings_[property].offenders;
    if (shown.size() < kMostOffenders) shown.push_back(explain_offender(program_, trace, property, offender));
  }

  void finish(const Summary& summary) override {
    const std::string headline = markup_escaped(summary.headline());
    out_.write(kPageHead, Timelines::style(), "</style>\n<title>", headline,
               "</title>\n<h1 class=", class_of(summary.standing()), '>', headline, "</h1>\n");
    write_verdicts(summary);
    for (const Summary::Error& error : summary.errors) {
      out_.write("<p><b class=violated>error:</b> ", markup_escaped(concat(error.place, ": ", error.cause)), '\n');
    }
    for (const std::string& text : summary.warnings)
      out_.write("<p><b class=undecided>warning:</b> ", markup_escaped(text), '\n');
    for (uint64_t property = 0; property < findings_.size(); ++property) {
      if (!findings_[property].violations.empty()) write_findings(summary, property);
    }
    for (const std::string& text : summary.notes) out_.write("<p><small>note: ", markup_escaped(text), "</small>\n");
    out_.write("</html>\n");
  }

 private:
  // For each property, which keeps the page small.
  static constexpr size_t kMostViolations = 3;
  static constexpr size_t kMostOffenders = 50;

  struct Violation {
    std::string title;
    std::vector<Fact> facts;
    NodeWords words;
    std::vector<Mark> marks;
    std::shared_ptr<const Outline> outline;
  };
  struct Findings {
    std::vector<Violation> violations;
    std::vector<std::string> offenders;
  };

  void write_verdicts(const Summary& summary) {
    out_.write("<table><tr><th>property<th>verdict<th>about");
    for (uint64_t index = 0; index < findings_.size(); ++index) {
      const PropertyInfo& property = program_.properties[index];
      const std::string name = markup_escaped(property.name.view());
      out_.write("\n<tr><td>",
                 findings_[index].violations.empty() ? name : concat("<a href=#p", index, '>', name, "</a>"),
                 "<td class=", class_of(summary.standing_of(index)), '>', summary.outcome_of(index), "<td><div>",
                 markup_escaped(description_of(property)), "</div><small>",
                 markup_escaped(summary.coverage_of(program_, index)), "</small>");
    }
    out_.write("\n</table>\n");
  }

  void write_findings(const Summary& summary, uint64_t index) {
    const PropertyInfo& property = program_.properties[index];
    const auto& [violations, offenders] = findings_[index];
    out_.write("<h2 id=p", index, '>', markup_escaped(property.name.view()), " <small>",
               markup_escaped(source_of(property)), "</small></h2>\n<p>", markup_escaped(description_of(property)),
               '\n');
    for (const Violation& violation : violations) {
      out_.write(&violation == violations.data() ? "<details open>" : "<details>", "<summary>",
                 markup_escaped(violation.title), "</summary>\n<dl>");
      // The first says where, as the title has.
      for (const Fact& fact : std::span(violation.facts).subspan(1))
        out_.write("<dt>", fact.label, "<dd>", markup_escaped(fact.text));
      const auto values_text = [&](const OutlineNode& node) { return violation.words.values_text(node.values); };
      out_.write("</dl>\n", timelines_.draw(*violation.outline, violation.marks, values_text), "</details>\n");
    }
    write_rest(summary.properties[index].violated - violations.size(), "more trace");
    if (offenders.empty()) return;
    out_.write("<details><summary>", counted(summary.properties[index].offenders, "offending node"),
               "</summary><ol>\n");
    for (const std::string& offender : offenders) out_.write("<li>", markup_escaped(offender), '\n');
    out_.write("</ol>\n");
    write_rest(summary.properties[index].offenders - offenders.size(), "more node");
    out_.write("</details>\n");
  }

  void write_rest(uint64_t count, std::string_view thing) {
    if (count > 0) out_.write("<p><small>and ", counted(count, thing), "</small>\n");
  }

  const Program& program_;
  Output& out_;
  std::vector<Findings> findings_;
  Timelines timelines_;
};

}  // namespace

std::unique_ptr<Report> make_html_report(const Program& program, Output& out) {
  return std::make_unique<HtmlReport>(program, out);
}

}  // namespace nwp::runtime
