#include "runtime/parallel/cores.h"

#include <sched.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace nwp::runtime {
namespace {

constexpr int64_t kMostUsefulThreads = 8;

// 0 if there is none.
int64_t number_in_file(const char* path, int index) {
  char text[64] = {};
  if (FILE* file = std::fopen(path, "re")) {
    text[std::fread(text, 1, sizeof text - 1, file)] = '\0';
    std::fclose(file);
  }
  int64_t number = 0;
  for (char* at = text; index >= 0; --index) number = std::strtoll(at, &at, 10);
  return number;
}

int64_t usable_cores() {
  cpu_set_t allowed;
  const int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : kMostUsefulThreads;
  int64_t quota = number_in_file("/sys/fs/cgroup/cpu.max", 0);
  int64_t period = number_in_file("/sys/fs/cgroup/cpu.max", 1);
  if (quota <= 0) {
    quota = number_in_file("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", 0);
    period = number_in_file("/sys/fs/cgroup/cpu/cpu.cfs_period_us", 0);
  }
  return quota > 0 && period > 0 ? std::min(cores, quota / period) : cores;
}

}  // namespace

size_t thread_count(uint64_t jobs) {
  if (jobs != 0) return jobs;
  static const size_t kUsual = std::clamp<int64_t>(usable_cores(), 1, kMostUsefulThreads);
  return kUsual;
}

}  // namespace nwp::runtime
