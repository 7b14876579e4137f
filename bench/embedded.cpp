// embedded EVENTS ROUNDS: feeds a trace of workload.py from memory to the library and to by_hand.h. Prints the least
// nanoseconds for an event of each.
#include <fmt/core.h>

#include <chrono>
#include <fstream>
#include <set>
#include <workload.hpp>

#include "bench/by_hand.h"

namespace {

struct Step {
  char kind;  // the first letter of it
  workload_fields fields;
};

std::string after(const std::string& line, const std::string& key, char end) {
  const size_t start = line.find(key) + key.size();
  return line.substr(start, line.find(end, start) - start);
}

std::vector<Step> read_steps(const char* path, std::set<std::string>& names) {
  std::vector<Step> steps;
  std::ifstream input(path);
  for (std::string line; std::getline(input, line);) {
    const std::string& name = *names.insert(after(line, "\"name\":\"", '"')).first;
    steps.push_back({after(line, "\"kind\":\"", '"')[0],
                     {nwp_string_of(name.c_str()), nwp_int_of(std::stoll(after(line, "\"size\":", ',')))}});
  }
  return steps;
}

template <class Feed>
double nanoseconds_each(const std::vector<Step>& steps, const Feed& feed) {
  const auto start = std::chrono::steady_clock::now();
  for (const Step& step : steps) {
    if (!feed(step)) throw std::runtime_error("a property is violated");
  }
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count() / steps.size();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::set<std::string> names;
  const std::vector<Step> steps = read_steps(argv[1], names);
  double library = 1e9;
  double by_hand = 1e9;
  for (int round = std::stoi(argv[2]); round > 0; --round) {
    const workload_rules::Monitor monitor;
    library = std::min(library, nanoseconds_each(steps, [handle = monitor.get()](const Step& step) {
                         if (step.kind == 'c') return workload_call(handle, &step.fields) == NWP_FINE;
                         return (step.kind == 'r' ? workload_return(handle, &step.fields)
                                                  : workload_event(handle, &step.fields)) == NWP_FINE;
                       }));
    nwp::bench::ByHand checker;
    by_hand = std::min(by_hand, nanoseconds_each(steps, [&](const Step& step) {
                         if (step.kind == 'c') return checker.call(step.fields);
                         return step.kind == 'r' ? checker.exit(step.fields) : checker.event(step.fields);
                       }));
  }
  fmt::print("{} {}\n", library, by_hand);
}
