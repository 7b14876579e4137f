#include "runtime/readers/binary.h"

#include <algorithm>

#include "runtime/input/error.h"
#include "runtime/input/unpack.h"

namespace nwp::runtime {
namespace {

using namespace std::string_view_literals;

constexpr size_t kLengthBytes = 4;
// The tags of protobuf's first three fields, when they have a length.
constexpr int kFirstField = 0x0A;
constexpr int kSecondField = 0x12;
constexpr int kThirdField = 0x1A;

// Walks over the coming bytes without using them up.
class Probe {
 public:
  Probe(Lookahead& bytes, size_t at) : bytes_(bytes), at_(at) {}

  // -1 at the end.
  int byte() {
    const std::string_view seen = bytes_.peek(++at_);
    return at_ <= seen.size() ? static_cast<uint8_t>(seen[at_ - 1]) : -1;
  }
  bool has(std::string_view wanted) const {
    Probe copy = *this;
    return std::ranges::all_of(wanted, [&copy](uint8_t c) { return copy.byte() == c; });
  }
  // 0 if it is malformed or has more than 28 bits.
  size_t varint() {
    size_t value = 0;
    for (int shift = 0; shift < 28; shift += 7) {
      const int next = byte();
      value |= static_cast<size_t>(next & 0x7F) << shift;
      if ((next & 0x80) == 0) return value;
    }
    return 0;
  }
  void skip(size_t count) { at_ += count; }

 private:
  Lookahead& bytes_;
  size_t at_;
};

bool is_framed(Lookahead& bytes) {
  constexpr size_t kMostEmptyFrames = 64;
  size_t at = 0;
  while (at < kMostEmptyFrames * kLengthBytes && Probe(bytes, at).has("\0\0\0\0"sv)) at += kLengthBytes;
  // No text starts with so low a byte, unless its encoding is wide, and then zeros follow.
  if (const int highest = Probe(bytes, at).byte(); highest < 0 || highest >= '\t') return false;
  const Probe payload(bytes, at + kLengthBytes);
  return payload.has("\x28\xB5\x2F\xFD") || payload.has("{\"") || payload.has("{}") ||
         is_otlp_protobuf(bytes, at + kLengthBytes);
}

class Unframer final : public ByteSource {
 public:
  explicit Unframer(std::unique_ptr<Lookahead> framed) : framed_(std::move(framed)) {}

  size_t read(char* into, size_t capacity) override {
    while (left_ == 0) {
      const std::string_view length = framed_->peek(kLengthBytes).substr(0, kLengthBytes);
      if (length.empty()) return 0;
      ++frames_;
      if (length.size() < kLengthBytes) fail_stream(concat("the file is cut off in the length of request ", frames_));
      for (const uint8_t byte : length) left_ = left_ << 8 | byte;
      framed_->skip(kLengthBytes);
    }
    const size_t count = framed_->read(into, std::min(capacity, left_));
    if (count == 0) fail_stream(concat("the file is cut off: request ", frames_, " lacks ", counted(left_, "byte")));
    left_ -= count;
    return count;
  }

 private:
  std::unique_ptr<Lookahead> framed_;
  size_t left_ = 0;
  uint64_t frames_ = 0;
};

struct ForeignTrace {
  std::string_view mark;
  std::string_view what;
  std::string_view advice;
};

constexpr std::string_view kByPerfetto = "`traceconv json IN OUT`, from Perfetto, converts it to Chrome's format";
constexpr std::string_view kOnlySamples = "it holds samples, and a monitor needs every call";

constexpr ForeignTrace kForeignTraces[] = {
    {"\x10\0\x04\x46\x78\x54\x16\0"sv, "a Fuchsia trace", kByPerfetto},
    {"# tracer:", "the text of ftrace", kByPerfetto},
    {"Ftrace!", "a recording by uftrace", "`uftrace dump --chrome` converts it"},
    {"go 1.", "a Go execution trace", "`go tool trace` serves it in Chrome's format, at /jsontrace"},
    {"PERFILE2", "a recording by perf", "`perf data convert --to-json OUT` converts it, for `--input json`"},
    {"FLR\0"sv, "a Java flight recording", "`jfr print --json` converts it, for `--input json`"},
    {"\xC1\x1F\xFC\xC1", "a CTF trace", "Babeltrace's Python bindings can write it as a log of events"},
    {"\x0A\x04\x08\x01\x10\x02", "a pprof profile", kOnlySamples},
};

// Its packets are all in the first field, and text has no control characters.
bool is_perfetto(Lookahead& bytes) {
  constexpr size_t kMostProbed = 64;
  if (Probe(bytes, 0).byte() != kFirstField) return false;
  const int second = Probe(bytes, 1).byte();
  const bool may_be_text = is_space(static_cast<char>(second)) || second == '{' || second == '[' || second == '<';
  Probe probe(bytes, 1);
  for (size_t left = std::min(probe.varint(), may_be_text ? 2 : kMostProbed); left > 0; --left) {
    const int byte = probe.byte();
    if (byte > 0 && byte < ' ' && byte != '\x1B' && !is_space(static_cast<char>(byte))) return true;
  }
  return false;
}

}  // namespace

std::unique_ptr<Lookahead> unwrapped(std::unique_ptr<ByteSource> file, const Limits& limits) {
  auto bytes = std::make_unique<Lookahead>(unpacked(std::move(file), limits));
  if (!is_framed(*bytes)) return bytes;
  return std::make_unique<Lookahead>(unpacked(std::make_unique<Unframer>(std::move(bytes)), limits));
}

// The first tag is a line feed in text. So this follows the first fields inwards, from the request to the key of the
// resource's first attribute, until it meets a second field, whose tag no text has.
bool is_otlp_protobuf(Lookahead& bytes, size_t offset) {
  constexpr int kLevelOfKey = 3;
  Probe probe(bytes, offset);
  size_t room = SIZE_MAX;
  for (int level = 0; level <= kLevelOfKey; ++level) {
    const int tag = probe.byte();
    if (tag != kFirstField) return level == 1 && tag == kSecondField;
    const size_t size = probe.varint();
    if (size >= room || (size == 0 && level == 0)) return false;
    room = size;
    // A resource with no attributes may still say that it dropped none.
    if (size == 0 || (level == 1 && probe.has("\x10"))) break;
  }
  constexpr size_t kLongestKey = 4096;
  if (room > kLongestKey) return false;
  probe.skip(room);
  const int tag = probe.byte();
  return tag == kSecondField || tag == kThirdField;
}

void refuse_foreign_trace(Lookahead& bytes) {
  const auto refuse = [](std::string_view what, std::string_view advice) {
    fail_stream(concat("this is ", what, ", which is not read; ", advice));
  };
  for (const ForeignTrace& trace : kForeignTraces) {
    if (bytes.starts_with(trace.mark)) refuse(trace.what, trace.advice);
  }
  if (is_perfetto(bytes)) refuse("protobuf but not OTLP, most likely a Perfetto trace", kByPerfetto);
}

}  // namespace nwp::runtime
