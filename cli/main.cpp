#include <fmt/core.h>
#include <pthread.h>

#include <CLI/CLI.hpp>

#include "cli/build_command.h"
#include "cli/fmt_command.h"
#include "cli/init_command.h"
#include "cli/proof_commands.h"
#include "cli/run_command.h"
#include "cli/test_command.h"
#include "frontend/render.h"
#include "lsp/server.h"
#include "runtime/show.h"

namespace nwp::cli {
namespace {

// The passes recurse over formulas and decision diagrams. Only what is touched of this takes memory.
constexpr size_t kStackBytes = size_t{512} << 20;

std::string is_factor(const std::string& text) {
  const double factor = std::strtod(text.c_str(), nullptr);
  return factor >= 0.0001 && factor <= 10000 ? "" : text + " is not a number from 0.0001 to 10000";
}

// What follows it is a file or a command.
bool ends_flags(std::string_view argument) {
  return argument == "--" || argument.substr(0, argument.find('=')) == "--exec";
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "nwp " NWP_VERSION);
    app_.require_subcommand(1);
    add_monitor_commands();
    add_proof_commands();
    add_editing_commands();
    app_.footer("`nwp COMMAND --help` describes a command.");
  }

  int execute(std::vector<std::string> arguments) {
    if (!arguments.empty() && arguments[0] == "run") take_monitor_arguments(arguments);
    if (!arguments.empty() && !arguments[0].starts_with('-') &&
        app_.get_subcommands([&](CLI::App* one) { return one->check_name(arguments[0]); }).empty()) {
      throw std::runtime_error(fmt::format("there is no command `{}`; see `nwp --help`", arguments[0]));
    }
    if (arguments.empty()) {
      std::fputs(app_.help().c_str(), stderr);
      return kError;
    }
    try {
      app_.parse(std::vector(arguments.rbegin(), arguments.rend()));
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      throw std::runtime_error(
          fmt::format("{}; see `nwp {}--help`", error.what(), arguments[0].starts_with('-') ? "" : arguments[0] + " "));
    }
    return actions_.at(app_.get_subcommands()[0])();
  }

 private:
  CLI::App& command(const char* name, const char* description, std::function<int()> action) {
    CLI::App* added = app_.add_subcommand(name, description);
    actions_[added] = std::move(action);
    return *added;
  }

  template <class Choice>
  static void add_choice(CLI::App& command, const char* flag, const char* help, Choice& choice,
                         const std::vector<std::string>& names) {
    const auto set = [&choice, names](const std::string& name) {
      choice = static_cast<Choice>(std::ranges::find(names, name) - names.begin());
    };
    command.add_option_function<std::string>(flag, set, help)->check(CLI::IsMember(names));
  }

  void add_compile_options(CLI::App& command, bool with_engine, const char* file = "RULES") {
    command.add_option(file, compile_.path, "A .nwp file")->required();
    command.add_option("--budget", compile_.budget, "Multiply the time and memory that each analysis may take")
        ->check(is_factor)
        ->type_name("FACTOR");
    if (!with_engine) return;
    add_choice(command, "--engine", "How properties are monitored (default: auto, for each property)", compile_.engine,
               {"auto", "deterministic", "nondeterministic", "general"});
  }

  void add_monitor_commands() {
    CLI::App& starting =
        command("init", "Write a first rule file that holds on some traces", [this] { return init(init_); });
    starting.add_option("FILE", init_.files, "Traces or documents")->required();
    starting
        .add_option("-o,--output", init_.output, "The file to write, or - for standard output (default: rules.nwp)")
        ->type_name("FILE");
    starting.add_option("--input", init_.format, "The format of every file (default: by its content)")
        ->type_name("FORMAT");
    starting.add_option("--with", init_.options, "An option of the `input` item, such as kind=ev")
        ->type_name("OPTION")
        ->allow_extra_args(false);

    CLI::App& building = command("build", "Compile rules to a monitor", [this] { return build(compile_, build_); });
    add_compile_options(building, true);
    building.add_option("-o,--output", build_.output, "The file to write (default: named after RULES)")
        ->type_name("FILE");
    add_choice(building, "--emit", "A static executable (default), a static library with headers, or LLVM IR",
               build_.emit, {"exe", "lib", "llvm"});
    building
        .add_option_function<std::string>(
            "--with", [this](const std::string&) { compile_.with_kafka = true; }, "Put a Kafka client in the monitor")
        ->check(CLI::IsMember({"kafka"}));
    building.add_option("--prefix", build_.prefix, "What a library's C names start with (default: its name)")
        ->type_name("NAME");
    building.add_option("--depfile", build_.depfile, "Also write a Make rule that lists the imported files")
        ->type_name("FILE");

    CLI::App& running =
        command("run", "Check traces against rules", [this] { return run(compile_, monitor_arguments_); });
    add_compile_options(running, true);
    running.footer("What follows RULES goes to the monitor: see `nwp run RULES --help`.");
    command("show", "Print an input as a monitor sees it", nullptr);
  }

  void add_proof_commands() {
    CLI::App& checking = command("check", "Report errors, prove the asserts, and warn of empty rules",
                                 [this] { return check(compile_, second_path_); });
    add_compile_options(checking, false);
    checking.add_option("--witness", second_path_, "Write the first counterexample, as events")->type_name("FILE");
    checking.footer("Exit status: 0 if all is well, 1 if an assert fails, 2 for an error or an undecided assert.");

    CLI::App& comparing = command("diff", "Say whether a new policy is the same, stricter or looser",
                                  [this] { return diff(compile_, second_path_); });
    add_compile_options(comparing, false, "OLD");
    comparing.add_option("NEW", second_path_, "A .nwp file")->required();
    comparing.footer("Exit status: 0 if they are the same, 1 if they differ, 2 for an error or no answer.");

    CLI::App& dumping = command("dump", "Show a property's automaton", [this] { return dump(compile_, dump_); });
    add_compile_options(dumping, true);
    dumping.add_option("--property", dump_.property, "Which one, if the file has several")->type_name("NAME");
    const std::vector<std::string> passes(passes::dump_passes().begin(), passes::dump_passes().end());
    dumping.add_option("--after", dump_.pass, "The last pass to apply (default: monitor)")
        ->check(CLI::IsMember(passes));
    add_choice(dumping, "--as", "A .nwp file (default), a graph, or sizes and times", dump_.form,
               {"text", "dot", "stats"});
  }

  void add_editing_commands() {
    command("test", "Run the test items of rule files", [this] {
      return run_tests(paths_);
    }).add_option("PATH", paths_, "Files or directories (default: .)");
    CLI::App& formatting = command("fmt", "Format rule files", [this] { return format_files(paths_, only_check_); });
    formatting.add_option("PATH", paths_, "Files or directories, or - for standard input (default: .)");
    formatting.add_flag("--check", only_check_, "Change nothing, and exit 1 if a file is not formatted");
    command("lsp", "Serve an editor over the Language Server Protocol", lsp::serve)
        .add_flag("--stdio")
        ->description("Use standard input and output, as it always does");
  }

  // After the rules, all but the compiler's own flags is the monitor's.
  void take_monitor_arguments(std::vector<std::string>& arguments) {
    std::vector<std::string> own{arguments[0]};
    bool after_rules = false;
    for (size_t at = 1; at < arguments.size(); ++at) {
      const std::string flag = arguments[at].substr(0, arguments[at].find('='));
      const bool may_be_flag = std::ranges::none_of(monitor_arguments_, ends_flags);
      const bool is_own = may_be_flag && (flag == "--engine" || flag == "--budget");
      compile_.with_kafka |= may_be_flag && flag == "--kafka";
      (after_rules && !is_own ? monitor_arguments_ : own).push_back(arguments[at]);
      if (is_own && flag == arguments[at] && at + 1 < arguments.size()) own.push_back(arguments[++at]);
      after_rules = after_rules || !flag.starts_with('-');
    }
    arguments = std::move(own);
  }

  CLI::App app_{"Compiles rules about traces, span trees and documents to native monitors.", "nwp"};
  std::map<const CLI::App*, std::function<int()>> actions_;
  CompileOptions compile_;
  BuildOptions build_;
  DumpOptions dump_;
  InitOptions init_;
  std::string second_path_;
  std::vector<std::string> paths_{"."};
  std::vector<std::string> monitor_arguments_;
  bool only_check_ = false;
};

struct Invocation {
  std::vector<std::string> arguments;
  int status = kError;
};

void* execute(void* data) {
  auto& invocation = *static_cast<Invocation*>(data);
  try {
    invocation.status = CommandLine().execute(invocation.arguments);
  } catch (const std::bad_alloc&) {
    std::fputs("nwp: error: out of memory\n", stderr);
  } catch (const std::exception& error) {
    fmt::print(stderr, "nwp: error: {}\n", frontend::harmless(error.what()));
  }
  return nullptr;
}

}  // namespace
}  // namespace nwp::cli

int main(int argc, char** argv) {
  using namespace nwp::cli;
  if (argc > 1 && std::string_view(argv[1]) == "show") return nwp::runtime::show_main(argc - 1, argv + 1);
  Invocation invocation{{argv + 1, argv + argc}};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, execute, &invocation) == 0) {
    pthread_join(thread, nullptr);
  } else {
    execute(&invocation);
  }
  return invocation.status;
}
