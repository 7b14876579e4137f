#include "runtime/show/input_survey.h"

#include "runtime/input/file_source.h"
#include "runtime/monitor/flags.h"
#include "runtime/readers/inputs.h"
#include "runtime/readers/key_discovery.h"

namespace nwp::runtime {
namespace {

// "kind=VALUE, unit=s|ms|us|ns, events, …"
std::string option_forms() {
  std::string forms;
  for (const OptionInfo& option : kInputOptions) {
    append(forms, forms.empty() ? "" : ", ", option.name);
    if (option.value == OptionValue::Key || option.value == OptionValue::KindWord) forms += "=VALUE";
    for (const std::string_view& choice : option.choices) {
      if (!choice.empty()) append(forms, &choice == option.choices ? '=' : '|', choice);
    }
  }
  return forms;
}

}  // namespace

InputSurvey::InputSurvey(const std::vector<std::string>& files, const ReadOptions& options)
    : files_(files), options_(options) {
  add_key("name");
  Discarder discarder;
  read_files(discarder, [this](std::string_view key) { add_key(key); });
}

std::optional<size_t> InputSurvey::index_of(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &KeySurvey::key);
  return found != keys.end() ? std::optional<size_t>(found - keys.begin()) : std::nullopt;
}

void InputSurvey::add_key(std::string_view key) {
  if (known_.find(key) != known_.end()) return;
  has_more_keys = keys.size() == kMostKeys;
  if (!has_more_keys) keys.emplace_back(*known_.emplace(key).first);
}

void InputSurvey::read_files(Sink& sink, std::function<void(std::string_view)> on_lookup) {
  std::vector<FieldInfo> infos;
  for (const KeySurvey& survey : keys) {
    const std::string& key = *known_.find(survey.key());
    const Text text = {{key.data(), key.size()}};
    infos.push_back({text, text, FieldType::String, 0});
  }
  Fields fields({infos.data(), infos.size()});
  fields.on_lookup = std::move(on_lookup);
  fields.on_unreadable = [this](std::string_view key, const Scalar& value) {
    // The members of an object have keys of their own.
    if (value.type != Scalar::Type::Object) unreadable.emplace(key, describe(value));
  };
  if (!fields.on_lookup) fields.on_resource_field = [this](uint32_t field) { keys[field].is_of_resource = true; };
  Inputs inputs(fields, options_, sink);
  std::string_view current;
  try {
    for (const std::string& file : files_) {
      current = file;
      inputs.read(source_of_file(file), file);
    }
    inputs.finish();
  } catch (const InputError& caught) {
    if (!error) error = caught;
    if (error->file.empty()) error->file = current;
  }
  format = inputs.format();
}

// What cannot be read twice is kept in memory.
std::unique_ptr<ByteSource> InputSurvey::source_of_file(const std::string& file) {
  if (const auto copy = copies_.find(file); copy != copies_.end()) return std::make_unique<MemorySource>(copy->second);
  auto source = std::make_unique<FileSource>(file);
  if (source->is_regular_file() && file != "-") return source;
  return std::make_unique<Tee>(std::move(source), copies_[file], room_for_copies_);
}

void set_input_option(ReadOptions& options, std::string_view written) {
  const size_t equals = written.find('=');
  const bool valued = equals != std::string_view::npos;
  const OptionInfo* option = option_named(written.substr(0, equals));
  if (option == nullptr || valued == (option->value == OptionValue::None) ||
      !options.set(option->name, valued ? written.substr(equals + 1) : "")) {
    throw UsageError{"one of " + option_forms()};
  }
}

}  // namespace nwp::runtime
