#include "frontend/input_item.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "frontend/suggest.h"

namespace nwp::frontend {
namespace {

std::optional<ir::Diagnostic> option_fault(const InputOption& option, const std::string& format) {
  const std::string& name = option.name.text;
  const std::vector<std::string_view> known = input_options(format);
  if (std::ranges::find(known, name) == known.end()) {
    const std::string detail = known.empty() ? "It has no options." : fmt::format("It takes {}.", list_of_words(known));
    return with_suggestion(
        error_at(option.name.span, fmt::format("the format `{}` has no option `{}`", format, name), detail), name,
        known);
  }
  if (format == "events" && !option.value) {
    return error_at(option.name.span, fmt::format("the option `{0}` needs a value, as in: {0} = \"...\"", name));
  }
  if (format != "events" && option.value)
    return error_at(option.value->span, fmt::format("the option `{}` takes no value", name));
  return std::nullopt;
}

}  // namespace

const std::vector<std::string_view>& input_formats() {
  static const std::vector<std::string_view> formats{"events", "chrome", "spans", "otlp", "jaeger",
                                                     "zipkin", "xml",    "html",  "tags", "json"};
  return formats;
}

std::vector<std::string_view> input_options(std::string_view format) {
  if (format == "events") return {"kind", "trace", "call", "return", "event", "end"};
  if (format == "xml" || format == "html" || format == "tags") return {"attributes"};
  if (format == "json") return {};
  return {"events"};
}

ir::InputItem lower_input(const Item& item, Diagnostics& diagnostics) {
  ir::InputItem input{.format = item.name.text};
  if (std::ranges::find(input_formats(), input.format) == input_formats().end()) {
    diagnostics.push_back(
        with_suggestion(error_at(item.name.span, fmt::format("there is no input format `{}`", input.format),
                                 fmt::format("It can be {}.", list_of_words(input_formats()))),
                        input.format, input_formats()));
    return input;
  }
  std::set<std::string> given;
  std::map<std::pair<bool, std::string>, std::string> meanings;  // of each value of the kind key, and of each key
  for (const InputOption& option : item.options) {
    const std::string& name = option.name.text;
    const std::string value = option.value ? option.value->text : "";
    const bool names_kind = option.value && name != "kind" && name != "trace";
    if (auto fault = option_fault(option, input.format)) {
      diagnostics.push_back(std::move(*fault));
    } else if (!names_kind && !given.insert(name).second) {
      diagnostics.push_back(error_at(option.name.span, fmt::format("the option `{}` is given twice", name)));
    } else if (const auto [meaning, added] = meanings.try_emplace({names_kind, value}, name); !added && option.value) {
      diagnostics.push_back(error_at(option.value->span, fmt::format("this already stands for `{}`", meaning->second)));
    }
    input.options.push_back({name, value});
  }
  return input;
}

}  // namespace nwp::frontend
