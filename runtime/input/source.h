#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace nwp::runtime {

class SeekableSource;

// A stream of bytes. Sources stack: a file, then unpacking, then decoding.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Gives between 1 and `capacity` bytes, or 0 at the end. It waits only when it has nothing to give, and throws
  // InputError only after it has given every good byte, so that no verdict is held up or lost.
  virtual size_t read(char* into, size_t capacity) = 0;
  // The file, if this source gives its bytes unchanged and from its start.
  virtual SeekableSource* as_seekable() { return nullptr; }
};

// Bytes that are all there already.
class SeekableSource : public ByteSource {
 public:
  virtual uint64_t size() const = 0;
  // For any thread. It gives less than `capacity` only at the end or on an error.
  virtual size_t read_at(uint64_t offset, char* into, size_t capacity) const = 0;
  // Says where `read` goes on.
  virtual void seek(uint64_t offset) = 0;
};

// Bytes in memory, which must outlive the source, given at most `piece` at a time.
class MemorySource final : public SeekableSource {
 public:
  explicit MemorySource(std::string_view bytes, size_t piece = std::string_view::npos) : bytes_(bytes), piece_(piece) {}
  size_t read(char* into, size_t capacity) override;
  SeekableSource* as_seekable() override { return this; }
  uint64_t size() const override { return bytes_.size(); }
  size_t read_at(uint64_t offset, char* into, size_t capacity) const override {
    return bytes_.copy(into, capacity, std::min(offset, size()));
  }
  void seek(uint64_t offset) override { next_ = offset; }

 private:
  std::string_view bytes_;
  size_t next_ = 0;
  size_t piece_;
};

// Copies what it passes on, and takes that from `room` until there is none.
class Tee final : public ByteSource {
 public:
  Tee(std::unique_ptr<ByteSource> inner, std::string& copy, size_t& room)
      : inner_(std::move(inner)), copy_(copy), room_(room) {}
  size_t read(char* into, size_t capacity) override;
  SeekableSource* as_seekable() override { return inner_->as_seekable(); }

 private:
  std::unique_ptr<ByteSource> inner_;
  std::string& copy_;
  size_t& room_;
};

// Shows the coming bytes without using them up.
class Lookahead final : public ByteSource {
 public:
  explicit Lookahead(std::unique_ptr<ByteSource> inner) : inner_(std::move(inner)) {}
  size_t read(char* into, size_t capacity) override;
  SeekableSource* as_seekable() override { return has_skipped_ ? nullptr : inner_->as_seekable(); }

  // The bytes fetched and not yet used: at least `count`, unless the stream ends first.
  std::string_view peek(size_t count);
  // Waits for no more bytes than it takes to tell.
  bool starts_with(std::string_view prefix);
  void skip(size_t count) {
    used_ += count;
    has_skipped_ = true;
  }

 private:
  std::unique_ptr<ByteSource> inner_;
  std::string fetched_;
  size_t used_ = 0;
  bool ended_ = false;
  bool has_skipped_ = false;
};

}  // namespace nwp::runtime
