#include "runtime/show.h"

#include <new>

#include "runtime/input/interrupt.h"
#include "runtime/monitor/flags.h"
#include "runtime/report/explanation.h"
#include "runtime/show/tree_printer.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

int show(const std::vector<std::string>& files, const ReadOptions& options, uint64_t most_nodes, Console& console) {
  InputSurvey survey(files, options);
  TreePrinter printer(survey, most_nodes);
  survey.read_values(printer);

  Output& out = console.out;
  if (printer.traces() > 0 || !survey.error) {
    if (most_nodes > 0) printer.print(out, files.size() > 1);
    out.write(most_nodes > 0 ? "\n# " : "# ", survey.format ? name_of(*survey.format) : "empty", ": ",
              counted(printer.traces(), "trace"), ", ", counted(printer.events(), "event"),
              survey.error ? " before the error" : "", '\n');
    for (const std::string& warning : printer.describe_warnings()) out.write("# warning: ", warning, '\n');
    for (const std::string& note : printer.describe_notes()) out.write("# ", note, '\n');
    for (const auto& [key, reason] : survey.unreadable)
      out.write("# ", in_quotes(key), " cannot be a field where it is ", reason, '\n');
    if (survey.has_more_keys) out.write("# only the first ", InputSurvey::kMostKeys, " keys are shown\n");
    out.write(field_items(survey.keys));
  }
  if (survey.error) console.print_error(place_of_error(*survey.error, ""), survey.error->cause);
  console.flush();
  return survey.error || out.failure() != 0 ? 2 : 0;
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
                  [&options](std::string_view written) { set_input_option(options, written); });
  flags.add_number("--nodes", "how many nodes to print", most_nodes, 0);
  flags.add_switch("--help", "show this text", help);
  add_limit_flags(flags, options.limits);

  survive_closed_pipes();
  Console console;
  try {
    std::vector<std::string> files = flags.parse(argc, argv);
    if (files.empty()) files.emplace_back("-");
    if (!help) return show(files, options, most_nodes, console);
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
