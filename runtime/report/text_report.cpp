#include <algorithm>
#include <vector>

#include "runtime/report/explanation.h"
#include "runtime/report/report.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

// A property's first few kinds of violation are explained in full, the next ones get a line each, and the rest are
// counted until the next pause.
class TextReport final : public Report {
 public:
  TextReport(const Program& program, Output& out, bool lists_all)
      : program_(program), out_(out), lists_all_(lists_all), histories_(program.properties.size) {}

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) override {
    if (verdict.holds) return;
    History& history = histories_[verdict.property];
    if (is_new_kind(history, verdict)) {
      print_in_full(trace, verdict, scene);
    } else if (lists_all_ || history.lines < kMostLines) {
      ++history.lines;
      print_line(Style::Bad, "violated", verdict.property, "at " + explain_briefly(program_, trace, verdict));
    } else if (history.folded++ == 0) {
      history.first_folded = explain_briefly(program_, trace, verdict);
    }
  }

  void on_holding(const TraceOrigin&, std::span<const uint32_t>, Verdict&, const Scene&) override {}

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    print_line(Style::Caution, "offender", property, "at " + explain_offender(program_, trace, property, offender));
  }

  void on_undecided(std::string_view trace, std::string_view why) override { print_gap("undecided", trace, why); }

  void on_late(std::string_view trace, uint64_t spans) override {
    print_gap("late", trace, concat(counted(spans, "span"), " came after it was settled"));
  }

  void on_pause() override {
    for (uint64_t property = 0; property < histories_.size(); ++property) {
      History& history = histories_[property];
      if (history.folded == 0) continue;
      const std::string times =
          history.folded == 1 ? ""
                              : concat("in ", with_commas(history.folded), " more traces (--all lists them), first ");
      print_line(Style::Bad, "violated", property, concat(times, "at ", history.first_folded));
      history.folded = 0;
    }
  }

  void finish(const Summary& /*summary*/) override {
    if (last_ != Printed::Nothing) out_.write('\n');
  }

 private:
  static constexpr size_t kMostKinds = 2;
  static constexpr uint64_t kMostLines = 9;

  enum class Printed : uint8_t { Nothing, Line, Block };
  using Kind = std::pair<std::optional<uint32_t>, std::string>;  // the part that failed, and the node's name
  struct History {
    std::vector<Kind> kinds;
    uint64_t lines = 0;
    uint64_t folded = 0;
    std::string first_folded;
  };

  static bool is_new_kind(History& history, const Verdict& verdict) {
    if (history.kinds.size() == kMostKinds) return false;
    Kind kind = {verdict.part, verdict.offender ? verdict.offender->name : ""};
    if (std::find(history.kinds.begin(), history.kinds.end(), kind) != history.kinds.end()) return false;
    history.kinds.push_back(std::move(kind));
    return true;
  }

  void print_in_full(const TraceOrigin& trace, const Verdict& verdict, const Scene& scene) {
    const PropertyInfo& property = program_.properties[verdict.property];
    if (last_ == Printed::Line) out_.write('\n');
    print_line(Style::Bad, "violated", verdict.property,
               out_.styled(Style::Faint, concat('(', source_of(property), ')')), Printed::Block);
    if (const std::string description = description_of(property); !description.empty()) {
      out_.write("  ", description, '\n');
    }
    for (const Fact& fact : explain(program_, trace, verdict, scene)) {
      out_.write("  ", out_.styled(Style::Faint, fact.padded_label()), fact.text, '\n');
    }
  }

  void print_line(Style style, std::string_view word, uint64_t property, std::string_view rest,
                  Printed starts = Printed::Line) {
    if (last_ == Printed::Block) out_.write('\n');
    last_ = starts;
    out_.write(out_.styled(style, word), ' ',
               out_.styled(Style::Strong, printable(program_.properties[property].name.view())), ' ', rest, '\n');
  }

  void print_gap(std::string_view word, std::string_view trace, std::string_view rest) {
    if (last_ == Printed::Block) out_.write('\n');
    last_ = Printed::Line;
    out_.write(out_.styled(Style::Caution, word), " trace ", printable(trace), ": ", rest, '\n');
  }

  const Program& program_;
  Output& out_;
  bool lists_all_;
  std::vector<History> histories_;
  Printed last_ = Printed::Nothing;
};

}  // namespace

std::unique_ptr<Report> make_text_report(const Program& program, Output& out, bool lists_all) {
  return std::make_unique<TextReport>(program, out, lists_all);
}

}  // namespace nwp::runtime
