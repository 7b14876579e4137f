#include "runtime/readers/markup/html_tree.h"

#include <bit>
#include <csetjmp>
#include <csignal>
#include <ctime>
#include <unordered_map>
#include <utility>

#include "runtime/input/error.h"
#include "runtime/input/interrupt.h"
#include "runtime/json/key_map.h"
#include "runtime/readers/markup/tokenizer.h"

namespace nwp::runtime {
namespace {

constexpr size_t kFreeHeapBytes = size_t{256} << 20;
constexpr size_t kHeapBytesPerByte = 200;

// The estimate below misses some of the ways in which a page makes the parser slow, so the clock bounds those. An
// ordinary page takes a twentieth of what its bytes are allowed.
constexpr double kSecondsPerStep = 25e-9;
constexpr double kSecondsPerByte = 2e-6;
constexpr uint64_t kAllocationsPerLookAtClock = 1024;

thread_local sigjmp_buf escape_from_gumbo;

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

// Estimates the tree builder's work before it starts: it searches the open elements at each tag, and compares each
// attribute with those before it.
class WorkEstimate final : public HtmlTokenizer::Handler {
 public:
  explicit WorkEstimate(const Limits& limits) : limits_(limits) {}

 private:
  // Browsers stop nesting at this depth, so up to it the work counts as linear.
  static constexpr uint64_t kFreeStepsPerTag = 512;

  void on_text(std::string_view /*piece*/, uint64_t /*line*/) override {}

  void on_tag(const HtmlTag& tag) override {
    const uint64_t attributes = tag.attributes.size() + tag.repeated_attributes;
    steps_ += std::max(open_.size() + attributes * tag.attributes.size() / 2, kFreeStepsPerTag) - kFreeStepsPerTag;
    if (steps_ > limits_.html_steps) {
      throw InputError{
          concat("the page nests so deeply, or has so many attributes in a tag, that its tree takes more than ",
                 with_commas(limits_.html_steps),
                 " steps to build; --input tags has no such limit, and --max-html-steps raises it"),
          tag.line};
    }
    static const KeyMap kClosedBySibling = {"a",    "body",  "caption", "colgroup", "dd", "dt",
                                            "head", "html",  "li",      "option",   "p",  "tbody",
                                            "td",   "tfoot", "th",      "thead",    "tr"};
    if (kClosedBySibling.contains(tag.name)) return;
    if (!tag.is_end) {
      // On an element of HTML that is not void, the slash of "<div/>" means nothing.
      const bool closed =
          tag.self_closing ? tag.foreign || HtmlTag{tag.name}.is_whole_element() : tag.is_whole_element();
      if (!closed) ++*open_.emplace_back(&open_counts_[tag.name]);
    } else if (const auto count = open_counts_.find(tag.name); count != open_counts_.end() && count->second > 0) {
      for (const uint64_t before = count->second; count->second == before; open_.pop_back()) --*open_.back();
    }
  }

  const Limits& limits_;
  std::unordered_map<std::string, uint64_t> open_counts_;
  std::vector<uint64_t*> open_;
  uint64_t steps_ = 0;
};

}  // namespace

HtmlTree::HtmlTree(std::string_view page, const Limits& limits)
    : heap_(kFreeHeapBytes + kHeapBytesPerByte * page.size()) {
  MemorySource source(page);
  WorkEstimate estimate(limits);
  HtmlTokenizer(source, limits, Window::kUsualCapacity, estimate).run();

  deadline_ = processor_seconds() + kSecondsPerStep * static_cast<double>(limits.html_steps) +
              kSecondsPerByte * static_cast<double>(page.size() + 100'000);
  struct sigaction on_abort = {};
  struct sigaction before = {};
  on_abort.sa_handler = [](int) { siglongjmp(escape_from_gumbo, kAborted); };
  sigaction(SIGABRT, &on_abort, &before);
  const Escape escape = parse(page);
  sigaction(SIGABRT, &before, nullptr);
  if (escape == kInterrupted) throw StopReading{};
  if (escape == kOutOfMemory)
    fail_stream("the page's tree is far larger than the page; --input tags reads it as written");
  if (escape == kOutOfTime)
    fail_stream(
        "the page's tree takes far too long to build; --input tags has no such limit, and --max-html-steps raises it");
  if (escape == kAborted)
    fail_stream("the HTML parser cannot build a tree for this page; --input tags reads it as written");
}

// Nothing between here and the jumps has a destructor.
HtmlTree::Escape HtmlTree::parse(std::string_view page) {
  switch (sigsetjmp(escape_from_gumbo, 1)) {
    case kNone:
      break;
    case kOutOfMemory:
      return kOutOfMemory;
    case kOutOfTime:
      return kOutOfTime;
    case kInterrupted:
      return kInterrupted;
    default:
      return kAborted;
  }
  GumboOptions options = kGumboDefaultOptions;
  options.max_errors = 0;
  options.userdata = this;
  options.allocator = [](void* tree, size_t size) { return static_cast<HtmlTree*>(tree)->allocate_or_escape(size); };
  options.deallocator = [](void* tree, void* memory) { static_cast<HtmlTree*>(tree)->heap_.release(memory); };
  output_ = gumbo_parse_with_options(&options, page.data(), page.size());
  return kNone;
}

// Gumbo allocates for every token, and this is the only time that it calls out.
void* HtmlTree::allocate_or_escape(size_t size) {
  if (++allocations_ % kAllocationsPerLookAtClock == 0) {
    if (interrupting_signal != 0) siglongjmp(escape_from_gumbo, kInterrupted);
    if (processor_seconds() > deadline_) siglongjmp(escape_from_gumbo, kOutOfTime);
  }
  void* memory = heap_.allocate(size);
  if (memory == nullptr) siglongjmp(escape_from_gumbo, kOutOfMemory);
  return memory;
}

void* HtmlTree::Heap::allocate(size_t size) noexcept {
  if (size > budget_) return nullptr;
  const size_t words = (size + sizeof(Header) - 1) / sizeof(Header);
  const size_t size_class = words <= kExactSizes ? words : kExactSizes + std::bit_width(words - 1);
  Header* header = free_[size_class];
  if (header != nullptr) {
    free_[size_class] = header->next_free;
  } else {
    const size_t bytes = (1 + (words <= kExactSizes ? words : std::bit_ceil(words))) * sizeof(Header);
    budget_ -= std::min(budget_, bytes);
    try {
      header = reinterpret_cast<Header*>(arena_.allocate(bytes));
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
  }
  header->size_class = size_class;
  return header + 1;
}

void HtmlTree::Heap::release(void* memory) noexcept {
  if (memory == nullptr) return;
  Header* header = static_cast<Header*>(memory) - 1;
  header->next_free = std::exchange(free_[header->size_class], header);
}

}  // namespace nwp::runtime
