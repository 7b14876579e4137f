#include "runtime/readers/key_discovery.h"

#include <set>

#include "runtime/readers/inputs.h"

namespace nwp::runtime {

std::unique_ptr<TraceSink> Discarder::open(TraceOrigin /*origin*/) {
  struct Discarded final : TraceSink {
    void feed(EventKind /*kind*/, const Value* /*values*/, Place /*place*/) override {}
    void finish() override {}
  };
  return std::make_unique<Discarded>();
}

std::unique_ptr<ByteSource> InputSample::tap(std::unique_ptr<ByteSource> file) {
  return room_ == 0 ? std::move(file) : std::make_unique<Tee>(std::move(file), heads_.emplace_back(), room_);
}

std::vector<std::string> InputSample::keys(const ReadOptions& options) const {
  static constexpr FieldInfo kName = {{{"name", 4}}, {{"name", 4}}, FieldType::String, 0};
  std::set<std::string, std::less<>> keys;
  Fields fields({&kName, 1});
  fields.on_lookup = [&keys](std::string_view key) {
    if (!keys.contains(key)) keys.emplace(key);
  };
  for (const std::string& head : heads_) {
    Discarder discarder;
    try {
      Inputs(fields, options, discarder).read(std::make_unique<MemorySource>(head), "");
    } catch (const InputError&) {
      continue;  // it is cut off
    }
  }
  return {keys.begin(), keys.end()};
}

}  // namespace nwp::runtime
