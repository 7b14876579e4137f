#include <array>
#include <vector>

#include "runtime/report/report.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

std::string json_of(const FieldValue& field) {
  std::string json;
  if (const auto* text = std::get_if<std::string>(&field.value)) append_json_string(json, *text);
  if (const auto* truth = std::get_if<bool>(&field.value)) json = *truth ? "true" : "false";
  if (const auto* integer = std::get_if<int64_t>(&field.value)) json = concat(*integer);
  if (const auto* bits = std::get_if<uint64_t>(&field.value)) json = concat(*bits);
  if (const auto* real = std::get_if<double>(&field.value)) json = shortest_decimal(*real);
  return json;
}

class JsonReport final : public Report {
 public:
  JsonReport(const Program& program, Output& out) : out_(out) {
    for (const PropertyInfo& property : program.properties) {
      std::string& opening = openings_.emplace_back("{\"property\":");
      append_json_string(opening, property.name.view());
      verdicts_.push_back({opening + R"(,"verdict":"violated")", opening + R"(,"verdict":"holds")"});
    }
  }

  void on_verdict(const TraceOrigin& trace, const Verdict& verdict, const Scene& /*scene*/) override {
    out_.write(verdicts_[verdict.property][verdict.holds ? 1 : 0], ending_of(trace, verdict));
  }

  void on_holding(const TraceOrigin& trace, std::span<const uint32_t> properties, Verdict& common,
                  const Scene& /*scene*/) override {
    const std::string_view ending = ending_of(trace, common);
    size_t size = properties.size() * ending.size();
    for (const uint32_t property : properties) size += verdicts_[property][1].size();
    out_.write_in_place(size, [&](char* at) {
      for (const uint32_t property : properties) {
        at += verdicts_[property][1].copy(at, std::string::npos);
        at += ending.copy(at, ending.size());
      }
    });
  }

  void on_offender(const TraceOrigin& trace, uint64_t property, const Offender& offender) override {
    if (offender.value)
      return out_.write(openings_[property], ",\"value\":", json_of(*offender.value), origin_of(trace), "}\n");
    out_.write(openings_[property], ",\"offender\":", offender.event, origin_of(trace), "}\n");
  }

  void on_undecided(std::string_view trace, std::string_view why) override {
    out_.write(R"({"trace":)", json_string(trace), R"(,"undecided":)", json_string(why), "}\n");
  }

  void on_late(std::string_view trace, uint64_t spans) override {
    out_.write(R"({"trace":)", json_string(trace), R"(,"late_spans":)", spans, "}\n");
  }

 private:
  static std::string json_string(std::string_view text) {
    std::string written;
    append_json_string(written, text);
    return written;
  }

  bool is_current(const TraceOrigin& trace) const {
    return !origin_.empty() && trace.file == file_ && trace.name == name_;
  }

  // The verdicts of one trace tend to come together, so the end of their lines is kept.
  const std::string& ending_of(const TraceOrigin& trace, const Verdict& verdict) {
    using namespace std::string_view_literals;
    if (!is_current(trace) || verdict.event != event_ || verdict.at_end != at_end_ || ending_.empty()) {
      event_ = verdict.event;
      at_end_ = verdict.at_end;
      ending_ = origin_of(trace);
      append(ending_, R"(,"event":)"sv, event_, at_end_ ? ",\"at_end\":true}\n"sv : ",\"at_end\":false}\n"sv);
    }
    return ending_;
  }

  const std::string& origin_of(const TraceOrigin& trace) {
    if (!is_current(trace)) {
      ending_.clear();
      name_ = trace.name;
      if (trace.file != file_ || origin_.empty()) {
        file_ = trace.file;
        origin_ = concat(",\"file\":", json_string(trace.file), ",\"trace\":");
        name_at_ = origin_.size();
      }
      origin_.resize(name_at_);
      append_json_string(origin_, trace.name);
    }
    return origin_;
  }

  Output& out_;
  std::vector<std::string> openings_;
  std::vector<std::array<std::string, 2>> verdicts_;  // the starts of lines, by property and by whether it holds
  std::string file_;
  std::string name_;
  std::string origin_;
  size_t name_at_ = 0;  // in origin_
  uint64_t event_ = 0;
  bool at_end_ = false;
  std::string ending_;
};

}  // namespace

std::unique_ptr<Report> make_json_report(const Program& program, Output& out) {
  return std::make_unique<JsonReport>(program, out);
}

}  // namespace nwp::runtime
