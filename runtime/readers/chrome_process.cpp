#include "runtime/readers/chrome_process.h"

#include <algorithm>

namespace nwp::runtime {
namespace {

// A thread as the call that holds its slices.
struct ThreadRoot {
  ChromeThread* thread = nullptr;
  const ChromeRecord* first = nullptr;
  int64_t end = INT64_MIN;
};

std::string_view process_of(const ChromeThread& thread) {
  return std::string_view(thread.name).substr(0, thread.process_size);
}

ThreadRoot root_of(ChromeThread& thread) {
  ThreadRoot root = {&thread};
  for (const auto* records : {&thread.marks, &thread.completes}) {
    for (const ChromeRecord* record : *records) {
      if (root.first == nullptr ||
          std::pair(record->time, record->place) < std::pair(root.first->time, root.first->place)) {
        root.first = record;
      }
      root.end = std::max({root.end, record->time, record->end != ChromeRecord::kNever ? record->end : INT64_MIN});
    }
  }
  return root;
}

void feed_root(EventKind kind, const ThreadRoot& root, const ChromeProfile& profile, const Fields& fields,
               TraceSink& trace) {
  std::vector<Value> values(fields.size());
  const auto offer = [&](std::string_view key, std::string_view text) {
    for (const uint32_t field : fields.with_key(key)) fields.try_convert(field, Scalar::of(text), values[field]);
  };
  const std::string& name = root.thread->name;
  offer("name", "#thread");
  offer("pid", process_of(*root.thread));
  offer("tid", std::string_view(name).substr(root.thread->process_size + 1));
  if (const auto title = profile.thread_titles.find(name); title != profile.thread_titles.end()) {
    offer("thread_name", title->second);
  }
  std::string digits;
  fields.convert(fields.with_key("time"), kind == EventKind::Call ? root.first->time : root.end, digits, values.data());
  trace.feed(kind, values.data(), root.first->place);
}

void replay_process(const std::vector<ChromeThread*>& threads, const ChromeProfile& profile, const Reading& reading,
                    const Rows& rows, TraceSink& trace) {
  std::vector<ThreadRoot> roots;
  roots.reserve(threads.size());
  for (ChromeThread* thread : threads) roots.push_back(root_of(*thread));
  std::ranges::sort(roots, {}, [](const ThreadRoot& root) { return std::pair(root.first->time, root.first->place); });
  for (const ThreadRoot& root : roots) {
    put_in_order(*root.thread, reading.sink, false);
    feed_root(EventKind::Call, root, profile, reading.fields, trace);
    replay(*root.thread, reading, rows, trace, root.end);
    feed_root(EventKind::Return, root, profile, reading.fields, trace);
  }
}

}  // namespace

void replay(ChromeProfile& profile, const Reading& reading, const Rows& rows, const Locator& locator) {
  const auto joins_process = [&](const ChromeThread& thread) {
    return reading.options.with_threads && !thread.is_async;
  };
  std::vector<std::vector<ChromeThread*>> traces;
  std::unordered_map<std::string_view, size_t> processes;
  for (ChromeThread& thread : profile.threads) {
    const size_t number =
        joins_process(thread) ? processes.emplace(process_of(thread), traces.size()).first->second : traces.size();
    if (number == traces.size()) traces.emplace_back();
    traces[number].push_back(&thread);
  }
  for (const std::vector<ChromeThread*>& threads : traces) {
    if (std::ranges::any_of(threads, &ChromeThread::spoiled)) continue;
    ChromeThread& first = *threads[0];
    const std::string name(joins_process(first) ? process_of(first) : first.name);
    const std::unique_ptr<TraceSink> trace = reading.sink.open({reading.file, name, &locator, traces.size() == 1});
    if (joins_process(first)) {
      replay_process(threads, profile, reading, rows, *trace);
    } else {
      put_in_order(first, reading.sink, reading.options.vectors.has_value());
      replay(first, reading, rows, *trace);
    }
    trace->finish();
  }
}

}  // namespace nwp::runtime
