#include "runtime/monitor/options.h"

#include <algorithm>

#include "runtime/monitor/flags.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

ReadOptions read_options_of(const Program& program) {
  ReadOptions options;
  options.format = format_named(program.input_format.view());
  for (const InputOption& option : program.input_options) options.set(option.name.view(), option.value.view());
  return options;
}

OutputForm output_named(std::string_view name) {
  if (name == "text") return OutputForm::Text;
  if (name == "json") return OutputForm::Json;
  if (name == "junit") return OutputForm::Junit;
  if (name == "github") return OutputForm::Github;
  throw UsageError{"text, json, junit or github"};
}

void prepare_to_receive(Options& options) {
  if (!options.files.empty()) {
    throw UsageError{concat("a monitor that is sent its spans reads no files, such as ", file_text(options.files[0]))};
  }
  if (options.read.format && family_of(*options.read.format) != FormatFamily::Spans) {
    throw UsageError{
        concat("--exec, --listen and --kafka take spans, but the input is to be ", name_of(*options.read.format))};
  }
  options.keep_going = true;
}

std::string monitor_help(const Program& program, std::string_view command, const Flags& flags) {
  std::string help = concat("Usage: ", printable(command), " [OPTION...] [FILE...]\n\n",
                            "Checks the traces in each FILE, or on standard input, against these properties:\n");
  for (const PropertyInfo& property : program.properties) {
    const std::string description = description_of(property);
    append(help, "  ", printable(property.name.view()), description.empty() ? "" : ": ", description, '\n');
  }
  return concat(help, flags.help(),
                "\nExit status: 0 if all hold, 1 if one is violated, 2 on wrong usage or bad input,\n3 if the command "
                "of --exec failed.\n");
}

}  // namespace

Detail Options::detail() const {
  if (all) return Detail::AllOffenders;
  return output == OutputForm::Json && report_path.empty() ? Detail::Verdicts : Detail::Explain;
}

Options parse_options(const Program& program, int argc, char** argv) {
  Options options = {.read = read_options_of(program)};
  bool help = false;
  bool version = false;
  Flags flags;
  flags.add_heading("Options");
  add_format_flags(flags, options.read);
  flags.add_value("--output", "FORM", "text, json, junit or github",
                  [&](std::string_view name) { options.output = output_named(name); });
  flags.add_value("--report", "FILE.html", "also write a page that shows each violation", [&](std::string_view path) {
    // This also keeps `--report trace.json` from overwriting the trace.
    if (!path.ends_with(".html") && !path.ends_with(".htm")) throw UsageError{"a file name that ends in .html"};
    options.report_path = path;
  });
  flags.add_switch("--all", "list every offending node", options.all);
  flags.add_switch("--violations-only", "leave out the JSON lines for what holds", options.violations_only);
  flags.add_text("--output-file", "FILE", "write there, and not to standard output", options.output_path);
  flags.add_switch("--early-exit", "stop reading at the first violation", options.early_exit);
  flags.add_switch("--allow-empty", "take an input with no events as one empty trace", options.allow_empty);
  flags.add_switch("--keep-going", "after bad input, go on with the other traces and files", options.keep_going);
  flags.add_switch("--strict", "exit with 2 if there is a warning", options.strict);
  options.read.jobs = 0;
  flags.add_number("--jobs", "threads for large inputs; 0 for the cores at hand, up to 8", options.read.jobs, 0, 256);
  flags.add_switch("--help", "show this text", help);
  flags.add_switch("--version", "show the version of the compiler that built this monitor", version);
  add_live_flags(flags, options.live);
  add_limit_flags(flags, options.read.limits);
  flags.add_number("--max-remembered-bytes", "values kept by rules that relate nodes", options.most_remembered_bytes,
                   1);
  flags.add_number("--cache-bytes", "remembered steps of automata", options.cache_bytes, 0);

  options.files = flags.parse(argc, argv);
  if (!help && !version) check_live_flags(options.live);
  if (options.live.is_on()) prepare_to_receive(options);
  if (options.files.empty()) options.files.emplace_back("-");
  if (std::count(options.files.begin(), options.files.end(), "-") > 1) {
    throw UsageError{"standard input can be read only once"};
  }
  if (version) options.answer = concat("nwp ", program.compiler_version.view(), '\n');
  if (help) options.answer = monitor_help(program, argc > 0 ? argv[0] : "monitor", flags);
  return options;
}

}  // namespace nwp::runtime
