#include "tests/runtime/transcript.h"

#include <deque>
#include <utility>

#include "runtime/readers/inputs.h"
#include "runtime/text/strings.h"

namespace nwp::runtime::test {
namespace {

FieldInfo field_from(std::string_view written) {
  for (const FieldType type : {FieldType::Bool, FieldType::Int, FieldType::Bits, FieldType::Float}) {
    const std::string suffix = concat(':', type_name(type));
    const Text key = {{written.begin(), written.size() - suffix.size()}};
    if (written.ends_with(suffix)) return {key, key, type, 1};
  }
  const Text key = {{written.begin(), written.size()}};
  return {key, key, FieldType::String, 1};
}

std::string written_value(FieldType type, const Value& value) {
  switch (type) {
    case FieldType::Bool:
      return value.integer != 0 ? "true" : "false";
    case FieldType::Int:
      return concat(value.integer);
    case FieldType::Bits:
      return concat(value.bits);
    case FieldType::Float:
      return shortest_decimal(value.real);
    default:
      return {value.text, value.size};
  }
}

class Scribe final : public Sink {
 public:
  Scribe(const Fields& fields, const Scenario& scenario) : fields_(fields), scenario_(scenario) {}

  std::unique_ptr<TraceSink> open(TraceOrigin origin) override {
    std::string& line = lines_.emplace_back(concat('[', origin.name, ']'));
    return std::make_unique<Trace>(*this, std::move(origin), line);
  }
  void bad_record(const InputError& error) override {
    if (!scenario_.keep_going) throw error;
    add_error(error);
  }
  void add_error(const InputError& error) {
    errors_.push_back(concat("! ", error.line, ':', error.column, ' ', error.cause));
  }

  std::string text() const {
    std::string text;
    for (const std::string& line : lines_) append(text, line, '\n');
    for (const std::string& line : errors_) append(text, line, '\n');
    for (const std::string& note : describe_notes()) append(text, "# ", note, '\n');
    for (const std::string& warning : describe_warnings()) append(text, "# ", warning, '\n');
    if (!text.empty()) text.pop_back();
    return text;
  }

 private:
  class Trace final : public TraceSink {
   public:
    Trace(const Scribe& scribe, TraceOrigin origin, std::string& line)
        : scribe_(scribe), origin_(std::move(origin)), line_(line) {}

    void feed(EventKind kind, const Value* values, Place place) override {
      append(line_, ' ', "<>."[static_cast<size_t>(kind)],
             values[0].present != 0 ? written_value(FieldType::String, values[0]) : "");
      bool any = false;
      for (uint32_t field = 1; field < scribe_.fields_.size(); ++field) {
        const FieldInfo& info = scribe_.fields_[field];
        if (values[field].present == 0) continue;
        append(line_, std::exchange(any, true) ? ',' : '{', info.key.view(), '=',
               written_value(info.type, values[field]));
      }
      if (any) line_ += '}';
      if (scribe_.scenario_.with_places) append(line_, '@', origin_.locate(place).line);
    }
    void finish() override { line_ += " $"; }

   private:
    const Scribe& scribe_;
    TraceOrigin origin_;
    std::string& line_;
  };

  const Fields& fields_;
  const Scenario& scenario_;
  std::deque<std::string> lines_;
  std::vector<std::string> errors_;
};

}  // namespace

std::string transcript(const std::vector<std::string_view>& files, const Scenario& scenario) {
  std::vector<FieldInfo> infos = {field_from("name")};
  for (const std::string& written : scenario.fields) infos.push_back(field_from(written));
  const Fields fields({infos.data(), infos.size()});
  Scribe scribe(fields, scenario);
  try {
    Inputs inputs(fields, scenario.options, scribe);
    for (const std::string_view file : files) {
      if (!inputs.read(std::make_unique<MemorySource>(file, scenario.piece_bytes), "file").had_events)
        scribe.add_error({"no events"});
    }
    inputs.finish();
  } catch (const InputError& error) {
    scribe.add_error(error);
  }
  return scribe.text();
}

std::string up_to_refusal(std::string_view transcript) {
  if (transcript.ends_with(" $")) return std::string(transcript);
  std::string_view events = transcript.starts_with("! ") ? "" : transcript.substr(0, transcript.rfind("\n! "));
  if (events.substr(std::min(events.size(), events.rfind(' '))).starts_with(" .#text"))
    events = events.substr(0, events.rfind(' '));
  return concat(events, '!');
}

std::vector<Scenario> equivalent_scenarios(const Scenario& scenario) {
  std::vector<Scenario> scenarios(7, scenario);
  scenarios[0].options.vectors = std::nullopt;
  scenarios[1].options.vectors = Vectors::Sse2;
  scenarios[3].piece_bytes = 1;
  scenarios[3].options.window_bytes = 16;
  scenarios[4].piece_bytes = 97;
  scenarios[4].options.window_bytes = 300;
  scenarios[5].options.jobs = 3;
  scenarios[5].options.part_bytes = 8;
  scenarios[6].options.vectors = std::min(Vectors::Avx2, best_vectors());
  return scenarios;
}

}  // namespace nwp::runtime::test
