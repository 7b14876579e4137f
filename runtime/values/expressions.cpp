#include <re2/re2.h>

#include <memory>

#include "runtime/values/engine.h"

// Apart from the rest, so that only a monitor with a regular expression carries RE2.
namespace nwp::runtime {
namespace {

class Re2Expression final : public RegularExpression {
 public:
  explicit Re2Expression(std::string_view source) : compiled_({source.data(), source.size()}, options()) {}

  bool is_valid() const { return compiled_.ok(); }

  bool matches(std::string_view text, std::string_view* group) const override {
    re2::StringPiece found[2];
    if (!compiled_.Match(piece(text), 0, text.size(), RE2::ANCHOR_BOTH, found, group == nullptr ? 0 : 2)) return false;
    if (group == nullptr) return true;
    *group = {found[1].data(), found[1].size()};
    return found[1].data() != nullptr;
  }

  std::string replaced(std::string_view text, std::string_view replacement) const override {
    std::string literal;
    for (const char next : replacement) literal.append(next == '\\' ? 2 : 1, next);
    std::string result(text);
    RE2::GlobalReplace(&result, compiled_, literal);
    return result;
  }

 private:
  static re2::StringPiece piece(std::string_view text) { return {text.empty() ? "" : text.data(), text.size()}; }
  static RE2::Options options() {
    RE2::Options options(RE2::Quiet);
    options.set_dot_nl(true);
    options.set_max_mem(int64_t{64} << 20);
    return options;
  }

  RE2 compiled_;
};

}  // namespace

RegularExpression* nwp_make_expression_v2(const char* source, uint64_t size) {
  auto expression = std::make_unique<Re2Expression>(std::string_view(source, size));
  return expression->is_valid() ? expression.release() : nullptr;
}

}  // namespace nwp::runtime
