#include "runtime/show.h"

#include <map>
#include <new>
#include <unordered_set>

#include "runtime/input/file_source.h"
#include "runtime/monitor/flags.h"
#include "runtime/readers/inputs.h"
#include "runtime/report/explanation.h"
#include "runtime/show/tree_printer.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMostKeys = 500;

class Discarder final : public Sink {
 public:
  std::unique_ptr<TraceSink> open(TraceOrigin /*origin*/) override { return std::make_unique<Trace>(); }
  void bad_record(const InputError& error) override { throw error; }

 private:
  struct Trace final : TraceSink {
    void feed(EventKind /*kind*/, const Value* /*values*/, Place /*place*/) override {}
    void finish() override {}
  };
};

// Copies what it passes on.
class Tee final : public ByteSource {
 public:
  Tee(std::unique_ptr<ByteSource> inner, std::string& copy) : inner_(std::move(inner)), copy_(copy) {}
  size_t read(char* into, size_t capacity) override {
    const size_t size = inner_->read(into, capacity);
    copy_.append(into, size);
    return size;
  }

 private:
  std::unique_ptr<ByteSource> inner_;
  std::string& copy_;
};

// Reads the files twice, with the readers that monitors use: first for their keys, then with a field for each key.
class Show {
 public:
  Show(const std::vector<std::string>& files, const ReadOptions& options) : files_(files), options_(options) {}

  int run(uint64_t most_nodes, Console& console) {
    add_key("name");
    Discarder discarder;
    read_files(discarder, [this](std::string_view key) { add_key(key); });
    TreePrinter printer(keys_, most_nodes);
    read_files(printer, {});

    Output& out = console.out;
    if (printer.traces() > 0 || !error_) {
      if (most_nodes > 0) printer.print(out, files_.size() > 1);
      out.write(most_nodes > 0 ? "\n# " : "# ", format_ ? name_of(*format_) : "empty", ": ",
                counted(printer.traces(), "trace"), ", ", counted(printer.events(), "event"),
                error_ ? " before the error" : "", '\n');
      for (const std::string& warning : printer.describe_warnings()) out.write("# warning: ", warning, '\n');
      for (const std::string& note : printer.describe_notes()) out.write("# ", note, '\n');
      for (const auto& [key, reason] : unreadable_)
        out.write("# ", in_quotes(key), " cannot be a field where it is ", reason, '\n');
      if (too_many_keys_) out.write("# only the first ", kMostKeys, " keys are shown\n");
      out.write(field_items(keys_));
    }
    if (error_) console.print_error(place_of_error(*error_, ""), error_->cause);
    console.flush();
    return error_ || out.failure() != 0 ? 2 : 0;
  }

 private:
  void add_key(std::string_view key) {
    if (known_.find(key) != known_.end()) return;
    too_many_keys_ = keys_.size() == kMostKeys;
    if (!too_many_keys_) keys_.emplace_back(*known_.emplace(key).first);
  }

  void read_files(Sink& sink, std::function<void(std::string_view)> on_lookup) {
    std::vector<FieldInfo> infos;
    for (const KeySurvey& survey : keys_) {
      const std::string& key = *known_.find(survey.key());
      const Text text = {{key.data(), key.size()}};
      infos.push_back({text, text, FieldType::String, 0});
    }
    Fields fields({infos.data(), infos.size()});
    fields.on_lookup = std::move(on_lookup);
    fields.on_unreadable = [this](std::string_view key, const Scalar& value) {
      // The members of an object have keys of their own.
      if (value.type != Scalar::Type::Object) unreadable_.emplace(key, describe(value));
    };
    Inputs inputs(fields, options_, sink);
    std::string_view current;
    try {
      for (const std::string& file : files_) {
        current = file;
        inputs.read(source_of_file(file), file);
      }
      inputs.finish();
    } catch (const InputError& error) {
      if (!error_) error_ = error;
      if (error_->file.empty()) error_->file = current;
    }
    format_ = inputs.format();
  }

  // What cannot be read twice is kept in memory.
  std::unique_ptr<ByteSource> source_of_file(const std::string& file) {
    if (const auto copy = copies_.find(file); copy != copies_.end())
      return std::make_unique<MemorySource>(copy->second);
    auto source = std::make_unique<FileSource>(file);
    if (source->is_regular_file() && file != "-") return source;
    return std::make_unique<Tee>(std::move(source), copies_[file]);
  }

  const std::vector<std::string>& files_;
  const ReadOptions& options_;
  std::map<std::string, std::string> copies_;
  std::unordered_set<std::string, StringHash, std::equal_to<>> known_;
  std::vector<KeySurvey> keys_;
  std::map<std::string, std::string> unreadable_;  // the first such value of each key
  bool too_many_keys_ = false;
  std::optional<Format> format_;
  std::optional<InputError> error_;
};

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

void set_option(ReadOptions& options, std::string_view written) {
  const size_t equals = written.find('=');
  const bool valued = equals != std::string_view::npos;
  const OptionInfo* option = option_named(written.substr(0, equals));
  if (option == nullptr || valued == (option->value == OptionValue::None) ||
      !options.set(option->name, valued ? written.substr(equals + 1) : "")) {
    throw UsageError{"one of " + option_forms()};
  }
}

}  // namespace

int show_main(int argc, char** argv) {
  ReadOptions options;
  uint64_t most_nodes = 50;
  bool help = false;
  Flags flags;
  flags.add_heading("Options");
  add_format_flags(flags, options);
  flags.add_value("--with", "OPTION", "as in an `input` item, such as events, attributes, kind=ev or unit=ms",
                  [&options](std::string_view written) { set_option(options, written); });
  flags.add_number("--nodes", "how many nodes to print", most_nodes, 0);
  flags.add_switch("--help", "show this text", help);
  add_limit_flags(flags, options.limits);

  survive_closed_pipes();
  Console console;
  try {
    std::vector<std::string> files = flags.parse(argc, argv);
    if (files.empty()) files.emplace_back("-");
    if (!help) return Show(files, options).run(most_nodes, console);
    console.out.write("Usage: nwp show [OPTION...] [FILE...]\n\n",
                      "Prints each trace as a monitor sees it, and a `field` item for each key.\n", flags.help());
    return 0;
  } catch (const UsageError& error) {
    console.print_error("", error.message);
  } catch (const std::bad_alloc&) {
    console.print_error("", "out of memory");
  }
  return 2;
}

}  // namespace nwp::runtime
