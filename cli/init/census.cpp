#include "cli/init/census.h"

#include "runtime/readers/fields.h"

namespace nwp::cli {

using runtime::EventKind;
using runtime::Value;

class Census::Trace final : public runtime::TraceSink {
 public:
  explicit Trace(Census& census) : census_(census) {}

  void feed(EventKind kind, const Value* values, runtime::Place /*place*/) override {
    const auto text = [values](std::optional<size_t> key) {
      return key && values[*key].present != 0 ? std::string(values[*key].text, values[*key].size) : "";
    };
    for (size_t key = 0; key < census_.survey_.keys.size(); ++key) {
      if (values[key].present != 0) census_.survey_.keys[key].add({values[key].text, values[key].size});
    }
    if (kind != EventKind::Return) start(kind, text(0), text(census_.service_), text(census_.type_));
    if (services_.size() == 1 && kind != EventKind::Event) time_root(kind, text(census_.time_));
    if (kind == EventKind::Return && !services_.empty()) services_.pop_back();
  }
  void finish() override {}

 private:
  void start(EventKind kind, const std::string& name, const std::string& service, const std::string& type) {
    if (census_.names.size() < kMostEntries) census_.names.insert(name);
    if (services_.empty()) root_ = nullptr;
    std::map<std::string, RootFacts>& level = services_.empty() ? census_.roots : census_.members;
    if (services_.size() < 2 && (level.size() < kMostEntries || level.contains(name))) {
      RootFacts& facts = level[name];
      ++facts.count;
      if (facts.types.size() < 2) facts.types.insert(type);
      if (services_.empty()) root_ = &facts;
    }
    if (kind != EventKind::Call) return;
    const std::string caller = services_.empty() ? "" : services_.back();
    if (caller != service && census_.callers.size() < kMostEntries && census_.callers[service].size() < 2)
      census_.callers[service].insert(caller);
    services_.push_back(service);
    census_.depth = std::max<uint64_t>(census_.depth, services_.size());
  }

  void time_root(EventKind kind, const std::string& text) {
    Value time = {};
    const bool is_timed =
        !text.empty() && convert_text(runtime::FieldType::Int, runtime::Scalar::of(text), time) && time.integer >= 0;
    if (kind == EventKind::Return && is_timed && root_start_ && root_ != nullptr)
      root_->longest = std::max(root_->longest, time.integer - *root_start_);
    root_start_ = is_timed ? std::optional(time.integer) : std::nullopt;
  }

  Census& census_;
  std::vector<std::string> services_;  // of the open calls
  RootFacts* root_ = nullptr;
  std::optional<int64_t> root_start_;
};

Census::Census(runtime::InputSurvey& survey)
    : survey_(survey),
      time_(survey.index_of("time")),
      service_(survey.index_of("service")),
      type_(survey.index_of("type")) {
  survey.read_values(*this);
}

std::unique_ptr<runtime::TraceSink> Census::open(runtime::TraceOrigin /*origin*/) {
  ++traces;
  return std::make_unique<Trace>(*this);
}

}  // namespace nwp::cli
