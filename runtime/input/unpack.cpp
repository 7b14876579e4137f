#include "runtime/input/unpack.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <new>

#include "runtime/input/error.h"
#include "runtime/input/interrupt.h"

namespace nwp::runtime {
namespace {

using namespace std::string_view_literals;

// What gzip and zstd share: several members may follow one another, and the last must be whole.
class Unpacker : public ByteSource {
 public:
  Unpacker(std::unique_ptr<Lookahead> packed, const Limits& limits, std::string_view format)
      : packed_(std::move(packed)), ratio_(limits.unpack_ratio), format_(format) {}
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;

  size_t read(char* into, size_t capacity) final {
    stop_if_interrupted();
    for (size_t wanted = 0;; wanted = 1) {  // the first round takes what the library still holds, without waiting
      if (!damage_.empty()) fail_stream(concat("the ", format_, " data is damaged near byte ", used_, ": ", damage_));
      const std::string_view input = packed_->peek(wanted);
      if (input.empty() && wanted > 0) {
        if (!between_members_) fail_stream(concat("the ", format_, " data is cut off after byte ", used_));
        return 0;
      }
      if (input.empty() && between_members_) continue;
      const Step step = unpack(input, into, std::min<size_t>(capacity, 1 << 30));
      packed_->skip(step.used);
      used_ += step.used;
      made_ += step.made;
      between_members_ = step.member_ended;
      if (step.damage != nullptr) damage_ = step.damage;
      if (made_ > Limits::kFreeUnpackedBytes && made_ / used_ >= ratio_) {
        fail_stream(concat("the ", format_, " data unpacks to more than ", with_commas(ratio_),
                           " times its size; --max-unpack-ratio raises the limit"));
      }
      if (step.made > 0) return step.made;
    }
  }

 protected:
  struct Step {
    size_t used = 0;
    size_t made = 0;
    bool member_ended = false;
    const char* damage = nullptr;
  };

  virtual Step unpack(std::string_view input, char* into, size_t capacity) = 0;
  bool between_members() const { return between_members_; }

 private:
  std::unique_ptr<Lookahead> packed_;
  uint64_t ratio_;
  std::string_view format_;
  uint64_t used_ = 0;
  uint64_t made_ = 0;
  bool between_members_ = true;
  std::string damage_;
};

class Gunzip final : public Unpacker {
 public:
  Gunzip(std::unique_ptr<Lookahead> packed, const Limits& limits) : Unpacker(std::move(packed), limits, "gzip") {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Gunzip() override { inflateEnd(&stream_); }

 private:
  Step unpack(std::string_view input, char* into, size_t capacity) override {
    // Tape and block devices pad with zeros, which gzip itself ignores.
    if (between_members() && input[0] == '\0') return {.used = 1, .member_ended = true};
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(into);
    stream_.avail_out = capacity;
    const int status = inflate(&stream_, Z_SYNC_FLUSH);
    Step step = {input.size() - stream_.avail_in, capacity - stream_.avail_out, status == Z_STREAM_END};
    if (status == Z_STREAM_END) {
      inflateReset(&stream_);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      step.damage = stream_.msg != nullptr ? stream_.msg : zError(status);
    }
    return step;
  }

  z_stream stream_ = {};
};

class Unzstd final : public Unpacker {
 public:
  Unzstd(std::unique_ptr<Lookahead> packed, const Limits& limits) : Unpacker(std::move(packed), limits, "zstd") {
    if (stream_ == nullptr) throw std::bad_alloc();
    // For `zstd --long`. The window takes memory only as it fills.
    ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~Unzstd() override { ZSTD_freeDStream(stream_); }

 private:
  Step unpack(std::string_view input, char* into, size_t capacity) override {
    ZSTD_inBuffer in = {input.data(), input.size(), 0};
    ZSTD_outBuffer out = {into, capacity, 0};
    const size_t status = ZSTD_decompressStream(stream_, &out, &in);
    return {in.pos, out.pos, status == 0, ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }

  ZSTD_DStream* stream_ = ZSTD_createDStream();
};

}  // namespace

std::unique_ptr<ByteSource> unpacked(std::unique_ptr<ByteSource> source, const Limits& limits) {
  auto bytes = std::make_unique<Lookahead>(std::move(source));
  if (bytes->starts_with("\x1F\x8B")) return std::make_unique<Gunzip>(std::move(bytes), limits);
  // The second mark is the skippable frame that pzstd writes first.
  if (bytes->starts_with("\x28\xB5\x2F\xFD") || bytes->starts_with("\x50\x2A\x4D\x18")) {
    return std::make_unique<Unzstd>(std::move(bytes), limits);
  }
  for (const auto& [mark, format] :
       {std::pair{"PK\x03\x04"sv, "zip"}, {"\xFD\x37zXZ"sv, "xz"}, {"BZh91AY"sv, "bzip2"}}) {
    if (bytes->starts_with(mark)) fail_stream(concat("this is a ", format, " file; only gzip and zstd are unpacked"));
  }
  return bytes;
}

}  // namespace nwp::runtime
