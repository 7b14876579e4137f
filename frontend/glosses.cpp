#include "frontend/glosses.h"

#include <fmt/core.h>

namespace nwp::frontend {
namespace {

constexpr size_t kMostGlosses = 500;
constexpr uint32_t kMostLevels = 4;
constexpr size_t kLongestArgument = 60;

class Glosser {
 public:
  explicit Glosser(const Compilation& program) : program_(program) {}

  // `arguments` are the texts that stand for the parameters in `body`.
  void add_uses(const Expression& body, const std::vector<std::string>& arguments, uint32_t level) {
    walk(body, [&](const Expression& use) {
      const Symbol* symbol = symbol_of(use);
      if (symbol == nullptr || symbol->kind != Symbol::Kind::Let || !symbol->item->body ||
          glosses.size() == kMostGlosses)
        return;
      const Item& definition = *symbol->item;
      std::vector<std::string> passed;
      passed.reserve(use.operands.size());
      for (const Expression& operand : use.operands) passed.push_back(text_of(operand, arguments));
      std::string comment = comment_of(definition, passed);
      if (level > 0 && !comment.empty()) comment.insert(0, symbol->name + ": ");
      glosses.push_back({use.span, definition.span, level, std::move(comment)});
      if (level + 1 < kMostLevels) add_uses(*definition.body, passed, level + 1);
    });
  }

  std::vector<ir::Gloss> glosses;

 private:
  const Symbol* symbol_of(const Expression& use) const {
    const bool is_known = use.kind == Expression::Kind::Reference && use.name.symbol != kNoSymbol;
    return is_known ? &program_.symbols[use.name.symbol] : nullptr;
  }

  std::string text_of(const Expression& operand, const std::vector<std::string>& arguments) const {
    const Symbol* symbol = symbol_of(operand);
    if (symbol != nullptr && symbol->kind == Symbol::Kind::Parameter && symbol->index < arguments.size())
      return arguments[symbol->index];
    return std::string(program_.text(operand.span));
  }

  static std::string comment_of(const Item& definition, const std::vector<std::string>& arguments) {
    std::string comment = definition.description;
    for (size_t index = 0; index < std::min(arguments.size(), definition.parameters.size()); ++index) {
      if (arguments[index].size() > kLongestArgument) continue;
      const std::string parameter = fmt::format("`{}`", definition.parameters[index].name.text);
      const bool is_word = arguments[index].ends_with('"') || arguments[index].find_first_of("0123456789") == 0;
      const std::string argument = is_word ? arguments[index] : fmt::format("`{}`", arguments[index]);
      for (size_t at = comment.find(parameter); at != std::string::npos;
           at = comment.find(parameter, at + argument.size()))
        comment.replace(at, parameter.size(), argument);
    }
    return comment;
  }

  const Compilation& program_;
};

}  // namespace

std::vector<ir::Gloss> glosses_of(const Compilation& program, const Expression& body) {
  Glosser glosser(program);
  glosser.add_uses(body, {}, 0);
  return std::move(glosser.glosses);
}

}  // namespace nwp::frontend
