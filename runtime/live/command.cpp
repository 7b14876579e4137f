#include "runtime/live/command.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>
#include <map>

#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr int kRelayedSignals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

std::atomic<pid_t> relay_target = 0;

void relay_signal(int number, siginfo_t* about, void* /*context*/) {
  // One from the terminal has reached the whole process group.
  if (about->si_code != SI_KERNEL && relay_target != 0) kill(relay_target, number);
}

std::vector<std::string> environment_for(const std::string& endpoint) {
  std::map<std::string, std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const size_t equals = text.find('=');
    if (equals != std::string_view::npos) variables.emplace(text.substr(0, equals), text.substr(equals + 1));
  }
  // The endpoint for traces alone would win, and its path differs from protocol to protocol.
  for (const char* name : {"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_INSECURE",
                           "OTEL_SDK_DISABLED", "OTEL_TRACES_SAMPLER_ARG"}) {
    variables.erase(name);
  }
  variables["OTEL_EXPORTER_OTLP_ENDPOINT"] = endpoint;
  variables["OTEL_EXPORTER_OTLP_INSECURE"] = "true";
  variables["OTEL_TRACES_EXPORTER"] = "otlp";
  variables["OTEL_TRACES_SAMPLER"] = "always_on";
  // An SDK drops spans in silence once its queue is full. The JS one also sends at most 30 batches at once.
  variables["OTEL_BSP_MAX_EXPORT_BATCH_SIZE"] = "8192";
  variables["OTEL_BSP_MAX_QUEUE_SIZE"] = "229376";
  variables.emplace("OTEL_BSP_SCHEDULE_DELAY", "100");
  if (variables.contains("http_proxy") || variables.contains("HTTP_PROXY") || variables.contains("https_proxy") ||
      variables.contains("HTTPS_PROXY")) {
    const std::string before = variables.contains("no_proxy") ? variables["no_proxy"] : variables["NO_PROXY"];
    if (before != "*")
      variables["no_proxy"] = variables["NO_PROXY"] = concat(before, before.empty() ? "" : ",", "127.0.0.1");
  }
  std::vector<std::string> entries;
  entries.reserve(variables.size());
  for (const auto& [name, value] : variables) entries.push_back(concat(name, '=', value));
  return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

}  // namespace

TracedCommand::TracedCommand(const std::vector<std::string>& words, const std::string& endpoint)
    : name_(abridged(words[0])) {
  // They wait until there is a process to pass them to.
  sigset_t relayed, before;
  sigemptyset(&relayed);
  for (const int number : kRelayedSignals) sigaddset(&relayed, number);
  pthread_sigmask(SIG_BLOCK, &relayed, &before);
  struct sigaction waking = {};
  waking.sa_handler = [](int /*signal*/) {};
  waking.sa_flags = SA_RESTART;
  sigaction(SIGCHLD, &waking, nullptr);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &before);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  std::vector<std::string> arguments = words;
  std::vector<std::string> environment = environment_for(endpoint);
  const int error = posix_spawnp(&process_, words[0].c_str(), nullptr, &attributes, pointers_to(arguments).data(),
                                 pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  if (error != 0) {
    process_ = 0;
    failure_ = concat("cannot run ", name_, ": ", std::strerror(error));
  } else {
    relay_target = process_;
    struct sigaction relaying = {};
    relaying.sa_sigaction = relay_signal;
    relaying.sa_flags = SA_SIGINFO | SA_RESTART;
    for (const int number : kRelayedSignals) sigaction(number, &relaying, nullptr);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

bool TracedCommand::has_ended() {
  int status = 0;
  if (process_ == 0) return true;
  if (waitpid(process_, &status, WNOHANG) <= 0) return false;
  relay_target = process_ = 0;
  for (const int number : kRelayedSignals) std::signal(number, SIG_DFL);
  if (WIFSIGNALED(status)) failure_ = concat(name_, " was ended by signal ", WTERMSIG(status));
  if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
    failure_ = concat(name_, " failed with exit status ", WEXITSTATUS(status));
  return true;
}

}  // namespace nwp::runtime
