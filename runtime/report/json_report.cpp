#include <vector>

#include "runtime/report/report.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

class JsonReport final : public Report {
 public:
  JsonReport(const Program& program, Output& out) : out_(out) {
    for (const PropertyInfo& property : program.properties) {
      append_json_string(openings_.emplace_back("{\"property\":"), property.name.view());
    }
  }

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, Recorder* /*recorder*/) override {
    using namespace std::string_view_literals;
    out_.write(openings_[verdict.property], verdict.holds ? R"(,"verdict":"holds")"sv : R"(,"verdict":"violated")"sv,
               origin_of(trace), R"(,"event":)"sv, verdict.event,
               verdict.at_end ? ",\"at_end\":true}\n"sv : ",\"at_end\":false}\n"sv);
  }

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    out_.write(openings_[property], ",\"offender\":", offender.event, origin_of(trace), "}\n");
  }

 private:
  // The lines of one trace tend to come together, so its text is kept.
  const std::string& origin_of(const TraceOrigin& trace) {
    if (origin_.empty() || trace.file.data() != file_ || trace.name != name_) {
      file_ = trace.file.data();
      name_ = trace.name;
      origin_ = ",\"file\":";
      append_json_string(origin_, trace.file);
      origin_ += ",\"trace\":";
      append_json_string(origin_, trace.name);
    }
    return origin_;
  }

  Output& out_;
  std::vector<std::string> openings_;
  const char* file_ = nullptr;
  std::string name_;
  std::string origin_;
};

}  // namespace

std::unique_ptr<Report> make_json_report(const Program& program, Output& out) {
  return std::make_unique<JsonReport>(program, out);
}

}  // namespace nwp::runtime
