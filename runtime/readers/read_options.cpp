#include "runtime/readers/read_options.h"

namespace nwp::runtime {

std::string format_names() {
  std::string names;
  for (const FormatInfo& format : kFormats) append(names, names.empty() ? "" : ", ", format.name);
  return names;
}

bool ReadOptions::set(std::string_view name, std::string_view value) {
  const OptionInfo* option = option_named(name);
  if (option == nullptr || !option->allows(value)) return false;
  switch (option->id) {
    case OptionId::KindKey:
      spelling.kind_key = value;
      break;
    case OptionId::TraceKey:
      spelling.trace_key = value;
      break;
    case OptionId::CallWord:
    case OptionId::ReturnWord:
    case OptionId::EventWord:
    case OptionId::EndWord:
      spelling.kinds[static_cast<int>(option->id) - static_cast<int>(OptionId::CallWord)].emplace_back(value);
      break;
    case OptionId::Others:
      spelling.others = value == "event" ? OtherRecords::Event : OtherRecords::Skip;
      break;
    case OptionId::Unit:
      spelling.unit = std::ranges::find(kClockUnits, value, &ClockUnit::symbol);
      break;
    case OptionId::Events:
      with_events = true;
      break;
    case OptionId::Attributes:
      with_attributes = true;
      break;
    case OptionId::Links:
      with_links = true;
      break;
    case OptionId::Async:
      with_async = true;
      break;
    case OptionId::Threads:
      with_threads = true;
      break;
    case OptionId::Mixed:
      with_mixed = true;
      break;
  }
  spelling.customized |= option->families == kLogsOnly;
  return true;
}

}  // namespace nwp::runtime
