#include "runtime/monitor/monitor.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <new>
#include <optional>

#include "runtime/input/file_source.h"
#include "runtime/input/interrupt.h"
#include "runtime/live/live.h"
#include "runtime/monitor/flags.h"
#include "runtime/monitor/judge.h"
#include "runtime/parallel/file_relay.h"
#include "runtime/readers/inputs.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr int kExitHolds = 0;
constexpr int kExitViolated = 1;
constexpr int kExitError = 2;
constexpr int kExitCommandFailed = 3;
constexpr int kExitBySignal = 128;

// Opened before any input is read, so that a wrong path costs no time.
int create_output(const Options& options, const std::string& path) {
  struct stat page = {};
  const bool exists = stat(path.c_str(), &page) == 0;
  for (const std::string& file : options.files) {
    if (!S_ISREG(page.st_mode) || options.live.is_on()) break;
    struct stat input = {};
    const bool found = (file == "-" ? fstat(STDIN_FILENO, &input) : stat(file.c_str(), &input)) == 0;
    if (exists && found && input.st_dev == page.st_dev && input.st_ino == page.st_ino) {
      throw UsageError{concat("the report would overwrite the input ", file_text(file))};
    }
  }
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) throw UsageError{concat("cannot write ", printable(path), ": ", std::strerror(errno))};
  return descriptor;
}

class Monitor {
 public:
  Monitor(const Program& program, const Options& options, Console& console)
      : program_(program), options_(options), console_(console), judge_(program, options, console, make_reports()) {}

  int run() {
    survive_closed_pipes();
    if (!options_.output_path.empty()) console_.out.redirect_to_file(create_output(options_, options_.output_path));
    const Summary summary = judge_.summarize(options_.live.is_on() ? receive_spans() : read_everything());
    for (const auto& report : reports_) {
      report->on_pause();
      report->finish(summary);
    }
    // An error before any trace says it all.
    if (summary.traces > 0 || summary.error_count == 0) {
      print_summary(program_, summary, options_.output == OutputForm::Text ? console_.out : console_.err);
    }
    if (summary.refused_for_warnings) console_.print_error("", summary.errors.back().cause);
    console_.flush();
    const bool page_written = !page_ || was_written(*page_, printable(options_.report_path));
    const bool all_written = was_written(console_.out, "the output") && page_written;
    if (command_failed_) return kExitCommandFailed;
    if (summary.ending == Summary::Ending::Interrupted) return kExitBySignal + interrupting_signal;
    if (summary.error_count > 0 || summary.refused_for_warnings || !all_written) return kExitError;
    return summary.standing() == Summary::Standing::Violated ? kExitViolated : kExitHolds;
  }

 private:
  std::unique_ptr<Report> make_main_report() {
    switch (options_.output) {
      case OutputForm::Json:
        return make_json_report(program_, console_.out);
      case OutputForm::Junit:
        return make_junit_report(program_, console_.out);
      case OutputForm::Github:
        console_.err.defuse_commands();
        return make_github_report(program_, console_.out);
      case OutputForm::Text:
        break;
    }
    return make_text_report(program_, console_.out, options_.all);
  }

  std::vector<Report*> make_reports() {
    reports_.push_back(make_main_report());
    if (options_.report_path.empty()) return {reports_[0].get()};
    reports_.push_back(make_html_report(program_, page_.emplace(create_output(options_, options_.report_path))));
    return {reports_[0].get(), reports_[1].get()};
  }

  Summary::Ending receive_spans() {
    const LiveOutcome outcome = run_live({program_, options_, judge_.fields(), console_, judge_});
    command_failed_ = !outcome.command_failure.empty();
    if (command_failed_) judge_.report_error({.cause = outcome.command_failure, .file = "--exec"});
    return outcome.ending;
  }

  Summary::Ending read_everything() {
    catch_interrupts();
    try {
      Inputs inputs(judge_.fields(), options_.read, judge_);
      const auto begin_file = [&](const std::string& file) {
        judge_.begin_file(file, &file == &options_.files.back() && !inputs.holds_spans());
      };
      FileRelay relay(options_.files, inputs, [&](const std::string& file) {
        begin_file(file);
        stop_if_interrupted();
        flush_verdicts();
      });
      for (size_t next = 0; next < options_.files.size(); ++next) {
        if (!judge_.wants_samples()) next = relay.read_from(next);
        if (next == options_.files.size()) break;
        begin_file(options_.files[next]);
        try {
          read_file(inputs, options_.files[next]);
        } catch (const InputError& error) {
          judge_.bad_record(error);
        }
      }
      inputs.finish();
      return Summary::Ending::Complete;
    } catch (const StopReading&) {
      return interrupting_signal != 0 ? Summary::Ending::Interrupted : Summary::Ending::EarlyExit;
    } catch (const InputError& error) {
      judge_.report_error(error);
    } catch (const std::bad_alloc&) {
      judge_.report_error({"out of memory"});
    }
    return Summary::Ending::BadInput;
  }

  void read_file(Inputs& inputs, const std::string& file) {
    const uint64_t traces_before = judge_.traces();
    const auto before_read = [&](const ReadProgress& progress) {
      if (progress.will_wait) reports_[0]->on_pause();
      flush_verdicts();
      console_.show_progress(file, progress);
    };
    if (inputs.read(judge_.sampled(std::make_unique<FileSource>(file, before_read)), file).had_events) return;
    if (!options_.allow_empty) {
      // What was skipped says which option would have read it.
      std::string cause = "the input has no events; --allow-empty takes it as one empty trace";
      for (const auto& lines : {judge_.describe_notes(), judge_.describe_warnings()}) {
        for (const std::string& line : lines) {
          if (judge_.traces() == 0) append(cause, " (", line, ')');
        }
      }
      throw InputError{cause};
    }
    if (judge_.traces() == traces_before) judge_.open({.file = file})->finish();
  }

  void flush_verdicts() {
    console_.flush();
    if (console_.out.failure() != 0) throw StopReading{};
  }

  bool was_written(Output& output, std::string_view name) {
    output.flush();
    if (output.failure() != 0)
      console_.print_error("", concat("cannot write ", name, ": ", std::strerror(output.failure())));
    return output.failure() == 0;
  }

  const Program& program_;
  const Options& options_;
  Console& console_;
  std::optional<Output> page_;
  std::vector<std::unique_ptr<Report>> reports_;
  Judge judge_;
  bool command_failed_ = false;
};

}  // namespace

int monitor_main(const Program& program, int argc, char** argv) {
  Console console;
  try {
    const Options options = parse_options(program, argc, argv);
    if (options.answer.empty()) return Monitor(program, options, console).run();
    console.out.write(options.answer);
    return kExitHolds;
  } catch (const UsageError& error) {
    console.print_error("", error.message);
  } catch (const std::bad_alloc&) {
    console.print_error("", "out of memory");
  }
  return kExitError;
}

}  // namespace nwp::runtime
