#include "cli/init_command.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>

#include "cli/build_command.h"
#include "cli/init/starter_rules.h"
#include "frontend/compilation.h"
#include "frontend/files.h"
#include "frontend/format/format.h"
#include "frontend/render.h"
#include "runtime/input/file_source.h"
#include "runtime/monitor/flags.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"
#include "runtime/text/rest.h"

namespace nwp::cli {
namespace {

namespace fs = std::filesystem;

// The input is read three times, so a pipe is copied.
void make_rereadable(std::string& file) {
  std::error_code unknown;
  if (file != "-" &&
      (!fs::exists(file, unknown) || fs::is_regular_file(file, unknown) || fs::is_directory(file, unknown)))
    return;
  runtime::FileSource source(file);
  const int copy = memfd_create("input", 0);
  std::string piece(1 << 16, '\0');
  while (const size_t size = source.read(piece.data(), piece.size())) {
    if (!frontend::write_all(copy, {piece.data(), size}))
      throw std::system_error(errno, std::generic_category(), "cannot keep the input");
  }
  file = fmt::format("/dev/fd/{}", copy);
}

// What the monitor of these rules prints about the files.
std::string try_rules(const std::string& rules, std::vector<std::string> arguments) {
  const frontend::Loaded loaded = frontend::load_text(rules, "rules.nwp");
  for (const ir::Diagnostic& diagnostic : loaded.diagnostics) {
    if (!loaded.ok()) frontend::print(diagnostic, loaded.specification.files);
  }
  const std::optional<std::string> monitor = loaded.ok() ? build_executable(loaded.specification, {}) : std::nullopt;
  if (!monitor) throw std::runtime_error("the proposed rules do not build");
  arguments.insert(arguments.begin(), {"monitor", "--"});
  std::vector<char*> argv(arguments.size() + 1);
  std::ranges::transform(arguments, argv.begin(), [](std::string& argument) { return argument.data(); });
  const int program = memfd_create("monitor", MFD_CLOEXEC);
  const int report = memfd_create("report", MFD_CLOEXEC);
  const pid_t child = frontend::write_all(program, *monitor) ? fork() : -1;
  if (child == 0) {
    if (dup2(report, STDOUT_FILENO) >= 0) fexecve(program, argv.data(), environ);
    _exit(kError);
  }
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start the monitor");
  if (!WIFEXITED(status) || WEXITSTATUS(status) > kFinding)
    throw std::runtime_error("the proposed rules could not be tried on the input");
  std::string text(lseek(report, 0, SEEK_END), '\0');
  text.resize(std::max<ssize_t>(pread(report, text.data(), text.size(), 0), 0));
  return text;
}

// Comment lines that say where a property first failed. Nothing if it holds.
std::string failure_in(const std::string& report, const std::string& name) {
  const std::string lines = '\n' + report;
  runtime::Rest rest = {lines};
  if (!rest.skip_past(fmt::format("\nviolated {} (", name))) return "";
  runtime::Rest block = {rest.take(rest.text.find("\n\n"))};
  rest.skip_past(fmt::format("\n{}  ", name));
  rest.skip(" ");
  const std::string_view outcome = rest.take_until("\n");
  std::string comment = fmt::format("# This is {}:\n", outcome.substr(0, outcome.find("  ")));
  bool is_wanted = false;
  while (block.skip_past("\n  ")) {
    const std::string_view fact = block.take_until("\n");
    if (!fact.starts_with(' '))
      is_wanted = runtime::is_listed(fact.substr(0, fact.find(' ')), " at event value node with lacks above below ");
    if (is_wanted) comment += fmt::format("#   {}\n", fact);
  }
  return comment;
}

std::string input_item(runtime::Format format, const std::vector<std::string>& options) {
  std::string item =
      fmt::format("input {}", family_of(format) == runtime::FormatFamily::Spans ? "spans" : name_of(format));
  for (const std::string& option : options) {
    const size_t equals = option.find('=');
    item += (&option == options.data() ? " with " : ", ") + option.substr(0, equals);
    if (equals != std::string::npos) item += " = " + string_literal(option.substr(equals + 1));
  }
  return item;
}

// The `field` items for the keys that the imports of `head` have no field for. Adds the names in use to `taken`.
std::string own_fields(const std::string& head, std::vector<runtime::KeySurvey> keys, std::set<std::string>& taken) {
  for (const frontend::Symbol& symbol : frontend::analyze(head, "rules.nwp").symbols) {
    if (symbol.kind == frontend::Symbol::Kind::Field || symbol.kind == frontend::Symbol::Kind::Let)
      taken.insert(symbol.name);
    if (symbol.kind != frontend::Symbol::Kind::Field) continue;
    const std::string_view first_key = std::string_view(symbol.key).substr(0, symbol.key.find(" | "));
    std::erase_if(keys, [&](const runtime::KeySurvey& key) { return key.key() == first_key; });
  }
  return runtime::field_items(keys, taken);
}

runtime::ReadOptions read_options_of(const InitOptions& options) {
  runtime::ReadOptions read = {.format = runtime::format_named(options.format)};
  if (!options.format.empty() && !read.format)
    throw std::runtime_error("--input takes one of " + runtime::format_names());
  try {
    for (const std::string& option : options.options) runtime::set_input_option(read, option);
  } catch (const runtime::UsageError& error) {
    throw std::runtime_error("--with takes " + error.message);
  }
  return read;
}

int write_rules(InitOptions& options) {
  const runtime::ReadOptions read = read_options_of(options);
  for (std::string& file : options.files) make_rereadable(file);
  runtime::InputSurvey survey(options.files, read);
  const Census census(survey);
  if (survey.error) throw runtime::InputError(*survey.error);
  if (!survey.format || census.roots.empty())
    throw std::runtime_error("the input has no events, so there is nothing to base rules on");

  auto [module, rules] = starter_rules(*survey.format, census);
  if (module == "html" && !read.with_attributes) options.options.emplace_back("attributes");
  std::string head = fmt::format("{}\n\nimport std.{}\n", input_item(*survey.format, options.options), module);
  std::set<std::string> taken;
  if (const std::string fields = own_fields(head, survey.keys, taken); !fields.empty()) head += '\n' + fields;
  // It always passes, so that the file can be run whatever else fails.
  rules.push_back({"not empty", "Each trace has a node.", "some node"});
  std::string trial = head;
  for (StarterRule& rule : rules) {
    rule.title = runtime::identifier_for(runtime::to_lower(rule.title), taken);
    trial += fmt::format("property {} = {}\n", rule.title, rule.formula);
  }
  const std::string report = try_rules(trial, options.files);

  std::string holding;
  std::string failing;
  size_t held = 0;
  size_t failed = 0;
  for (const auto& [name, comment, formula] : rules) {
    if (&name == &rules.back().title && held > 0) break;
    const std::string failure = failure_in(report, name);
    ++(failure.empty() ? held : failed);
    (failure.empty() ? holding : failing) +=
        fmt::format("\n# {}\n{}{}property {} = {}\n", comment, failure, failure.empty() ? "" : "# ", name, formula);
  }
  const std::string text = head + holding + failing;
  write_output(options.output, frontend::format(text, frontend::analyze(text, "rules.nwp").modules[0].tree));
  fmt::print(stderr, "{} on {}{}.\n", runtime::counted(held, "rule holds", "rules hold"),
             runtime::counted(census.traces, "trace"),
             failed > 0
                 ? fmt::format(", and {} commented out", runtime::counted(failed, "that fails is", "that fail are"))
                 : "");
  if (options.output != "-")
    fmt::print(stderr, "Edit {0}, and check with `nwp run {0} FILE...`.\n", runtime::printable(options.output));
  return kSuccess;
}

}  // namespace

int init(InitOptions options) {
  std::error_code unknown;
  if (options.output != "-" && fs::file_size(options.output, unknown) > 0 && !unknown)
    throw std::runtime_error(fmt::format("{} exists already; name another file with -o", options.output));
  try {
    return write_rules(options);
  } catch (const runtime::InputError& error) {
    fmt::print(stderr, "{}: error: {}\n", runtime::place_of_error(error, "-"), error.cause);
    return kError;
  }
}

}  // namespace nwp::cli
