#include "frontend/input_item.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "frontend/suggest.h"
#include "runtime/readers/format_table.h"

namespace nwp::frontend {
namespace {

using runtime::OptionValue;

std::optional<ir::Diagnostic> option_fault(const InputOption& option, const std::string& format) {
  const std::string& name = option.name.text;
  const std::vector<std::string_view> known = input_options(format);
  if (std::ranges::find(known, name) == known.end()) {
    const std::string detail = known.empty() ? "It has no options." : fmt::format("It takes {}.", list_of_words(known));
    return with_suggestion(
        error_at(option.name.span, fmt::format("the format `{}` has no option `{}`", format, name), detail), name,
        known);
  }
  const runtime::OptionInfo& info = *runtime::option_named(name);
  if (info.value != OptionValue::None && !option.value) {
    return error_at(option.name.span, fmt::format("the option `{0}` needs a value, as in: {0} = \"{1}\"", name,
                                                  info.value == OptionValue::Choice ? info.choices[0] : "..."));
  }
  if (info.value == OptionValue::None && option.value)
    return error_at(option.value->span, fmt::format("the option `{}` takes no value", name));
  if (option.value && !info.allows(option.value->text)) {
    const std::vector<std::string_view> choices(info.choices, std::ranges::find(info.choices, ""));
    return error_at(option.value->span, fmt::format("the option `{}` cannot have this value", name),
                    fmt::format("It can be {}.", list_of_words(choices)));
  }
  return std::nullopt;
}

}  // namespace

const std::vector<std::string_view>& input_formats() {
  static const std::vector<std::string_view> formats = [] {
    std::vector<std::string_view> names;
    for (const runtime::FormatInfo& format : runtime::kFormats) names.push_back(format.name);
    return names;
  }();
  return formats;
}

std::vector<std::string_view> input_options(std::string_view format) {
  const std::optional<runtime::Format> known = runtime::format_named(format);
  std::vector<std::string_view> names;
  for (const runtime::OptionInfo& option : runtime::kInputOptions) {
    if (known && option.applies_to(*known)) names.push_back(option.name);
  }
  return names;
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
    const runtime::OptionInfo* info = runtime::option_named(name);
    const bool names_kind = info != nullptr && info->value == OptionValue::KindWord;
    if (auto fault = option_fault(option, input.format)) {
      diagnostics.push_back(std::move(*fault));
    } else if (!names_kind && !given.insert(name).second) {
      diagnostics.push_back(error_at(option.name.span, fmt::format("the option `{}` is given twice", name)));
    } else if (names_kind || (info != nullptr && info->value == OptionValue::Key)) {
      if (const auto [meaning, added] = meanings.try_emplace({names_kind, value}, name); !added && option.value) {
        diagnostics.push_back(
            error_at(option.value->span, fmt::format("this already stands for `{}`", meaning->second)));
      }
    }
    input.options.push_back({name, value});
  }
  return input;
}

}  // namespace nwp::frontend
