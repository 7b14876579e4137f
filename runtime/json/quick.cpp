#include "runtime/json/quick.h"

#include "runtime/json/quick_parser.h"

namespace nwp::runtime {
namespace {

[[gnu::flatten]] Parsed record_with_sse2(const char* text, const KeyTree& keys, Scalar* cells) {
  return QuickParser<Sse2>().record(text, keys, cells);
}

[[NWP_AVX2, gnu::flatten]] Parsed record_with_avx2(const char* text, const KeyTree& keys, Scalar* cells) {
  return QuickParser<Avx2>().record(text, keys, cells);
}

}  // namespace

Parsed quick_record(Vectors vectors, const char* text, const KeyTree& keys, Scalar* cells) {
  return vectors >= Vectors::Avx2 ? record_with_avx2(text, keys, cells) : record_with_sse2(text, keys, cells);
}

[[gnu::flatten]] Parsed quick_skip(const char* text) { return QuickParser<Sse2>().skip(text); }

}  // namespace nwp::runtime
