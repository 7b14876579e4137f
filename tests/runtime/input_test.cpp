#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

constexpr std::string_view kLog = "{\"kind\":\"call\",\"name\":\"é😀\"}\n";
constexpr std::u16string_view kWideLog = u"{\"kind\":\"call\",\"name\":\"é😀\"}\n";

std::string gzipped(std::string_view text) {
  std::string packed(text.size() + 100, '\0');
  z_stream stream = {.next_in = reinterpret_cast<const Bytef*>(text.data()),
                     .avail_in = static_cast<uInt>(text.size()),
                     .next_out = reinterpret_cast<Bytef*>(packed.data()),
                     .avail_out = static_cast<uInt>(packed.size())};
  deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string zstd_packed(std::string_view text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  packed.resize(ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
  return packed;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text)
    append(bytes, static_cast<char>(big_endian ? unit >> 8 : unit), static_cast<char>(big_endian ? unit : unit >> 8));
  return bytes;
}

TEST(Input, IsTheSameInEveryUnicodeEncoding) {
  for (const std::string& bytes :
       {concat("\xEF\xBB\xBF", kLog), "\xFF\xFE" + utf16(kWideLog, false), "\xFE\xFF" + utf16(kWideLog, true),
        utf16(kWideLog, false), gzipped("\xFF\xFE" + utf16(kWideLog, false))}) {
    EXPECT_EQ(read(bytes + bytes), "[] <é😀 <é😀 $");
  }
}

TEST(Input, NeverGuessesALegacyEncoding) {
  const std::string_view log = "{\"kind\":\"call\",\"name\":\"\xE9t\xE9\"}";
  EXPECT_THAT(read(log), AllOf(StartsWith("! 1:24"), HasSubstr("--encoding")));
  EXPECT_EQ(read(log, {.options = {.encoding = encoding_named("Windows-1252")}}), "[] <été $");
  EXPECT_EQ(read("<?xml version='1.0' encoding='Shift_JIS'?><\x93\xFA\x96\x7B/>"), "[] <日本 >日本 $");
  EXPECT_THAT(read("<?xml version='1.0' encoding='x-mine'?><a/>"), HasSubstr("\"x-mine\" is not supported"));
}

TEST(Input, UnpacksEveryMemberAndNoticesACut) {
  for (const std::string& packed : {gzipped(kLog), zstd_packed(kLog)}) {
    EXPECT_EQ(read(packed + packed), "[] <é😀 <é😀 $");
    EXPECT_THAT(read(packed + packed.substr(0, 8)), AllOf(StartsWith("[] <é😀\n! 2:"), HasSubstr("cut off")));
    EXPECT_THAT(transcript({packed + "garbage"}, {}), AllOf(StartsWith("[] <é😀\n! 2:"), HasSubstr("damaged")));
  }
}

TEST(Input, CapsUnpacking) {
  const std::string bomb = repeated(zstd_packed(std::string(16 << 20, ' ')), 100);
  EXPECT_THAT(transcript({bomb}, as(Format::Events)), HasSubstr("--max-unpack-ratio"));
}

TEST(Input, NamesWhatItCannotRead) {
  EXPECT_THAT(read("PK\x03\x04..."), HasSubstr("zip file"));
  for (const std::string_view text : {"hello", "[1]", R"({"a":1})", R"([{"kind":"call"}])"}) {
    EXPECT_THAT(read(text), AllOf(StartsWith("! 1:0 cannot tell the format"), HasSubstr("--input"))) << text;
  }
  EXPECT_THAT(read(kLog, as(Format::Spans)), HasSubstr("not otlp, jaeger, zipkin or console"));
}

TEST(Input, HasNoEventsIfItIsBlank) {
  for (int format = 0; format <= static_cast<int>(Format::Json); ++format) {
    EXPECT_EQ(read(" \r\n", as(static_cast<Format>(format))), "! 0:0 no events") << format;
  }
  for (const std::string_view text : {"", "[]", R"({"traceEvents":[]})"}) EXPECT_EQ(read(text), "! 0:0 no events");
}

TEST(Input, IsNotMistakenForAnotherFormatByItsFields) {
  EXPECT_EQ(read(R"({"traceId":"1","id":"2","ph":"B","spans":[],"kind":"call"})"), "[] < $");
  EXPECT_EQ(read(R"({"kind":"CLIENT","traceId":"1","id":"2"})"), "[1] < > $");
}

}  // namespace
}  // namespace nwp::runtime::test
