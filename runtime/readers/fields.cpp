#include "runtime/readers/fields.h"

#include <charconv>

#include "runtime/input/error.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

std::optional<uint64_t> to_bits(std::string_view text) {
  // JSON has no hexadecimal numbers, so tracers write masks and addresses as strings.
  if (text.starts_with("0x") || text.starts_with("0X")) {
    uint64_t bits = 0;
    const auto [end, problem] = std::from_chars(text.begin() + 2, text.end(), bits, 16);
    return problem == std::errc() && end == text.end() ? std::optional(bits) : std::nullopt;
  }
  const std::optional<Decimal> number = parse_decimal(text);
  if (!number || !number->exact || (number->negative && number->magnitude != 0)) return std::nullopt;
  return number->magnitude;
}

template <class T>
bool assign(T& out, const std::optional<T>& value) {
  out = value.value_or(T{});
  return value.has_value();
}

}  // namespace

bool convert_text(FieldType type, const Scalar& raw, Value& out) {
  switch (type) {
    case FieldType::Bool:
      out.integer = raw.is("true") ? 1 : 0;
      return raw.is("true") || raw.is("false");
    case FieldType::Int:
      return to_short_integer(raw.text(), out.integer) || to_integer(raw, out.integer);
    case FieldType::Bits:
      return assign(out.bits, to_bits(raw.text()));
    case FieldType::Float:
      return assign(out.real, parse_double(raw.text()));
    case FieldType::String:
      out.text = raw.data;
      out.size = raw.size;
      return true;
  }
  return false;
}

Fields::Fields(Array<FieldInfo> infos) : infos_(infos), by_key_(infos.size + 1) {
  for (uint32_t field = 0; field < size(); ++field) by_key_[keys_.insert(infos[field].key.view())].push_back(field);
}

void Fields::convert_each(uint32_t field, size_t count, const Scalar* raw, size_t stride, Value* out) const {
  const FieldInfo& info = infos_[field];
  const auto convert_as = [=, this, &info, width = size()](auto type) {
    const auto convert_one = [&](size_t event) __attribute__((always_inline)) {
      convert(info, type, raw[event * stride], out[event * width + field]);
    };
    size_t event = 0;
    for (; event < count && raw[event * stride].present(); ++event) convert_one(event);
    // Which events lack a field follows no pattern, so the others are picked out without a branch.
    for (uint32_t picked[64]; event < count;) {
      size_t picks = 0;
      for (const size_t end = std::min(count, event + std::size(picked)); event < end; ++event) {
        out[event * width + field].present = 0;
        picked[picks] = event;
        picks += raw[event * stride].present() ? 1 : 0;
      }
      for (size_t at = 0; at < picks; ++at) convert_one(picked[at]);
    }
  };
  if (info.type == FieldType::String) return convert_as(std::integral_constant<FieldType, FieldType::String>());
  if (info.type == FieldType::Int) return convert_as(std::integral_constant<FieldType, FieldType::Int>());
  convert_as(info.type);
}

bool Fields::try_otherwise(uint32_t field, const Scalar& raw, Value& out) const {
  out.present = raw.has_text() && convert_text(infos_[field].type, raw, out) ? 1 : 0;
  return out.present != 0;
}

void Fields::convert_as_text(uint32_t field, int64_t number, std::string& digits, Value& out) const {
  digits = std::to_string(number);
  convert(field, Scalar::of(digits), out);
}

void Fields::convert_otherwise(const FieldInfo& info, const Scalar& raw, Value& out) const {
  out.present = raw.has_text() && convert_text(info.type, raw, out) ? 1 : 0;
  if (out.present != 0) return;
  if (info.used == 0) return on_unreadable ? on_unreadable(info.key.view(), raw) : void();
  const std::string key = info.key.view() == info.name.view() ? "" : concat(" (key ", in_quotes(info.key.view()), ")");
  const bool lossy = info.type != FieldType::Bool && raw.has_text() && is_json_number(raw.text());
  throw InputError{concat("the field `", printable(info.name.view()), "`", key, " has the type ", type_name(info.type),
                          ", but its value is ", describe(raw), lossy ? ", which that type cannot hold exactly" : "")};
}

std::string_view type_name(FieldType type) {
  constexpr std::string_view kNames[] = {"bool", "int", "bits", "float", "string"};
  return kNames[static_cast<size_t>(type)];
}

std::string describe(const Scalar& value) {
  switch (value.type) {
    case Scalar::Type::Absent:
      return "missing";
    case Scalar::Type::Object:
      return "an object";
    case Scalar::Type::Array:
      return "an array";
    case Scalar::Type::BrokenString:
      return concat('"', abridged(value.text()), "\", which has half a surrogate pair");
    case Scalar::Type::NotUtf8:
      return concat(in_quotes(value.text()), ", which is not valid UTF-8");
    case Scalar::Type::String:
      return in_quotes(value.text());
    default:
      return abridged(value.text());
  }
}

}  // namespace nwp::runtime
