#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace nwp::runtime {

// A stream of bytes. Sources stack: a file, then unpacking, then decoding.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Gives between 1 and `capacity` bytes, or 0 at the end. It waits only when it has nothing to give, and throws
  // InputError only after it has given every good byte, so that no verdict is held up or lost.
  virtual size_t read(char* into, size_t capacity) = 0;
};

// Bytes in memory, which must outlive the source, given at most `piece` at a time.
class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes, size_t piece = std::string_view::npos) : rest_(bytes), piece_(piece) {}
  size_t read(char* into, size_t capacity) override;

 private:
  std::string_view rest_;
  size_t piece_;
};

// Copies what it passes on, and takes that from `room` until there is none.
class Tee final : public ByteSource {
 public:
  Tee(std::unique_ptr<ByteSource> inner, std::string& copy, size_t& room)
      : inner_(std::move(inner)), copy_(copy), room_(room) {}
  size_t read(char* into, size_t capacity) override;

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

  // The bytes fetched and not yet used: at least `count`, unless the stream ends first.
  std::string_view peek(size_t count);
  // Waits for no more bytes than it takes to tell.
  bool starts_with(std::string_view prefix);
  void skip(size_t count) { used_ += count; }

 private:
  std::unique_ptr<ByteSource> inner_;
  std::string fetched_;
  size_t used_ = 0;
  bool ended_ = false;
};

}  // namespace nwp::runtime
