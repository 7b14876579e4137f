#pragma once

#include <cstdint>
#include <string>

#include "runtime/text/strings.h"

namespace nwp::runtime {

struct Limits {
  // Scanners take a value shorter than this without looking at the limit.
  static constexpr uint64_t kLeastValueBytes = 256;
  // Value::size has 32 bits.
  static constexpr uint64_t kMostValueBytes = uint64_t{2} << 30;
  // The ratios apply only past these sizes, since small files of any ratio are harmless.
  static constexpr uint64_t kFreeUnpackedBytes = uint64_t{1} << 30;
  static constexpr uint64_t kFreeEntityBytes = uint64_t{8} << 20;

  uint64_t depth = 1'000'000;
  uint64_t value_bytes = uint64_t{64} << 20;
  uint64_t unpack_ratio = 1000;
  uint64_t entity_ratio = 100;
  uint64_t html_steps = 200'000'000;

  std::string too_deep() const {
    return concat("nested more than ", with_commas(depth), " deep; --max-depth raises the limit");
  }
  std::string too_long(std::string_view what = "a value") const {
    return concat(what, " is longer than ", with_commas(value_bytes), " bytes; --max-value-bytes raises the limit");
  }
};

}  // namespace nwp::runtime
