#include "codegen/module_text.h"

namespace nwp::codegen {
namespace {

std::string struct_constant(const Record& record) {
  std::string types;
  std::string values;
  for (const std::string& member : record.members()) {
    types += (types.empty() ? "" : ", ") + member.substr(0, 3);
    values += (values.empty() ? "" : ", ") + member;
  }
  return fmt::format("{{ {} }} {{ {} }}", types, values);
}

}  // namespace

Record& Record::number(uint64_t value) {
  members_.push_back(fmt::format("i64 {}", static_cast<int64_t>(value)));
  return *this;
}

Record& Record::pointer(const Operand& global) {
  members_.push_back("ptr " + global);
  return *this;
}

Record& Record::add(const Record& more) {
  members_.insert(members_.end(), more.members_.begin(), more.members_.end());
  return *this;
}

Operand Globals::add(std::string constant) {
  const auto [entry, added] = known_.try_emplace(std::move(constant), fmt::format("@g{}", known_.size()));
  if (added) source_ += fmt::format("{} = private unnamed_addr constant {}, align 8\n", entry->second, entry->first);
  return entry->second;
}

Operand Globals::bytes(std::string_view data) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string constant = fmt::format("[{} x i8] c\"", data.size());
  for (const unsigned char byte : data) {
    if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\') {
      constant += static_cast<char>(byte);
    } else {
      constant.append({'\\', kDigits[byte / 16], kDigits[byte % 16]});
    }
  }
  return add(std::move(constant += '"'));
}

Operand Globals::numbers(ir::WordSpan values, uint32_t width) {
  std::string data;
  data.reserve(values.size() * width);
  for (const uint32_t value : values) data.append(reinterpret_cast<const char*>(&value), width);
  return bytes(data);
}

Operand Globals::record(const Record& record) { return add(struct_constant(record)); }

void Globals::define(const std::string& name, const Record& record) {
  source_ += fmt::format("{} = constant {}, align 8\n", name, struct_constant(record));
}

uint32_t width_for(uint32_t largest) {
  if (largest <= 0xff) return largest == 0 ? 0 : 1;
  return largest <= 0xffff ? 2 : 4;
}

Operand FunctionText::named(const std::string& instruction) {
  Operand name = fmt::format("%v{}", names_++);
  line("{} = {}", name, instruction);
  return name;
}

Operand FunctionText::load(const char* type, const Operand& base, int64_t offset) {
  return value("load {}, ptr {}", type, address(base, offset));
}

void FunctionText::store(const char* type, const Operand& stored, const Operand& base, int64_t offset) {
  line("store {} {}, ptr {}", type, stored, address(base, offset));
}

Operand FunctionText::update(const Operand& base, int64_t offset, const char* operation, const Operand& operand) {
  Operand result = value("{} i64 {}, {}", operation, load("i64", base, offset), operand);
  store("i64", result, base, offset);
  return result;
}

Operand FunctionText::load_number(uint32_t width, const Operand& base, int64_t offset) {
  if (width == 0) return "0";
  return value("zext i{} {} to i64", 8 * width, value("load i{}, ptr {}", 8 * width, address(base, offset)));
}

void FunctionText::store_number(uint32_t width, const Operand& number, const Operand& base, int64_t offset) {
  if (width == 0) return;
  const Operand narrow = value("trunc i64 {} to i{}", number, 8 * width);
  line("store i{} {}, ptr {}", 8 * width, narrow, address(base, offset));
}

}  // namespace nwp::codegen
