#pragma once

#include <fmt/core.h>

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "ir/interner.h"

// LLVM IR is written as text, which keeps LLVM's headers out of all but the files that compile and link it.
namespace nwp::codegen {

// A value as IR spells it: `%12`, `@g3`, `7` or `true`.
using Operand = std::string;

// The members of a struct of the runtime, nested ones flattened, each with its type: `i64 3` or `ptr @g1`.
class Record {
 public:
  Record& number(uint64_t value);
  Record& pointer(const Operand& global);
  Record& add(const Record& more);

  const std::vector<std::string>& members() const { return members_; }

 private:
  std::vector<std::string> members_;
};

// The words of one member of a struct of the runtime.
template <class Struct, class Member>
struct Filled {
  Member Struct::* member;
  Record words;
};

template <class Struct, class Member, class Content>
Filled<Struct, Member> fill(Member Struct::* member, const Content& content) {
  if constexpr (std::is_pointer_v<Member>) {
    return {member, Record().pointer(content)};
  } else if constexpr (std::is_scalar_v<Member>) {
    return {member, Record().number(static_cast<uint64_t>(content))};
  } else {
    return {member, content};
  }
}

// A struct from its members, in any order. It does not compile if one is left out.
template <class Struct, class... Members>
Record record_of(const Filled<Struct, Members>&... members) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a member may well be a pointer
  static_assert((sizeof(Members) + ...) == sizeof(Struct), "each member needs a value");
  static const Struct kSample{};
  std::map<const void*, const Record*, std::less<>> in_order{{&(kSample.*members.member), &members.words}...};
  Record whole;
  for (const auto& [address, words] : in_order) whole.add(*words);
  if (8 * whole.members().size() != sizeof(Struct)) throw std::logic_error("a record has the wrong size");
  return whole;
}

// Constant data. Equal data is written once.
class Globals {
 public:
  Operand bytes(std::string_view data);
  // Each number takes `width` bytes.
  Operand numbers(ir::WordSpan values, uint32_t width);
  Operand record(const Record& record);
  void define(const std::string& name, const Record& record);

  // As a runtime::Text.
  Record text(std::string_view text) { return Record().pointer(bytes(text)).number(text.size()); }
  // As a runtime::Array<T>.
  template <class T>
  Record array(const std::vector<Record>& items) {
    Record all;
    for (const Record& item : items) all.add(item);
    if (8 * all.members().size() != sizeof(T) * items.size()) throw std::logic_error("a record has the wrong size");
    return Record().pointer(record(all)).number(items.size());
  }

  const std::string& source() const { return source_; }

 private:
  Operand add(std::string constant);

  std::map<std::string, Operand> known_;
  std::string source_;
};

// The bytes that hold every number up to `largest`: 0, 1, 2 or 4.
uint32_t width_for(uint32_t largest);

class FunctionText {
 public:
  // An instruction with a result.
  template <class... Arguments>
  Operand value(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    return named(fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    body_ += "  " + fmt::format(format, std::forward<Arguments>(arguments)...) + "\n";
  }

  Operand address(const Operand& base, int64_t offset) {
    return value("getelementptr i8, ptr {}, i64 {}", base, offset);
  }
  Operand load(const char* type, const Operand& base, int64_t offset);
  void store(const char* type, const Operand& stored, const Operand& base, int64_t offset);
  // These two hold numbers of `width` bytes as i64.
  Operand load_number(uint32_t width, const Operand& base, int64_t offset);
  void store_number(uint32_t width, const Operand& number, const Operand& base, int64_t offset);
  // Combines the i64 at an address with `operand`, and gives the result.
  Operand update(const Operand& base, int64_t offset, const char* operation, const Operand& operand);
  // The same i64, of which LLVM then knows nothing. That keeps it from turning masks into branches.
  Operand opaque(const Operand& word) {
    return value("call i64 asm \"\", \"=r,0\"(i64 {}) nounwind willreturn memory(none)", word);
  }

  std::string new_label() { return fmt::format("b{}", names_++); }
  void begin(const std::string& label) { body_ += label + ":\n"; }
  // Runs what `then` writes if the i1 `condition` holds. Its results must not be used afterwards.
  template <class Then>
  void when(const Operand& condition, bool rare, const Then& then) {
    const std::string inside = new_label();
    const std::string after = new_label();
    line("br i1 {}, label %{}, label %{}{}", condition, inside, after, rare ? ", !prof !1" : "");
    begin(inside);
    then();
    line("br label %{}", after);
    begin(after);
  }
  // Leaves the function if the i1 `condition` holds, with the i64 that `result` writes.
  template <class Result>
  void return_if(const Operand& condition, const Result& result) {
    when(condition, true, [&] {
      line("ret i64 {}", result());
      begin(new_label());
    });
  }

  std::string definition(const std::string& signature) const {
    return "define " + signature + " {\n" + body_ + "}\n\n";
  }

 private:
  Operand named(const std::string& instruction);

  std::string body_;
  uint32_t names_ = 0;
};

}  // namespace nwp::codegen
