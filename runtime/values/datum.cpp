#include "runtime/values/datum.h"

#include <memory>

namespace nwp::runtime::values {

[[gnu::noinline]] uint64_t Datum::hash_of_blob(uint64_t seed) const {
  const std::string_view bytes = text();
  uint64_t hash = scramble(seed, bytes.size());
  for (size_t at = 0; at < bytes.size(); at += 8) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data() + std::min(at, bytes.size() - 8), 8);  // a blob is longer than a word
    hash = scramble(hash, word);
  }
  return hash;
}

[[gnu::noinline]] bool Datum::has_same_blob(const Datum& other) const { return text() == other.text(); }

[[gnu::noinline]] Datum Datum::of_blob(Kind kind, std::string_view bytes) {
  return {kind, 0, make<Blob>(bytes.size(), bytes).get()};
}

[[gnu::noinline]] void DatumRow::move_to_pool() {
  data_ = PoolAllocator<Datum>().allocate(size_);
  std::uninitialized_default_construct_n(data_, size_);
}

[[gnu::noinline]] void DatumRow::let_go() {
  std::destroy_n(data_, size_);
  if (size_ > kInline) PoolAllocator<Datum>().deallocate(data_, size_);
}

}  // namespace nwp::runtime::values
