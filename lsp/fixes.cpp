#include "lsp/fixes.h"

#include <fmt/core.h>

#include "frontend/standard_library.h"

namespace nwp::lsp {
namespace {

using namespace frontend;

// Below the last import, or else above the first item and the comment that describes it.
Edit add_import(const Analysis& analysis, std::string_view module) {
  const Positions& positions = analysis.positions();
  const std::vector<Item>& items = analysis.module().tree.items;
  const Lines lines(analysis.text());
  const auto last = std::ranges::find(items.rbegin(), items.rend(), Item::Kind::Import, &Item::kind);
  if (last != items.rend()) {
    const uint32_t line = lines.line_of(last->span.end);
    const Position end = positions.at(lines.start(line) + lines.text(line).size());
    return {{end, end}, fmt::format("\nimport std.{}", module)};
  }
  uint32_t line = lines.line_of(items.front().span.begin);
  while (line > 0 && lines.text(line - 1).find('#') != std::string_view::npos) --line;
  return {{{line, 0}, {line, 0}}, fmt::format("import std.{}\n\n", module)};
}

bool is_unresolved_name(const Analysis& analysis, Span span) {
  const Item* item = analysis.item_at(span.begin);
  if (item == nullptr || analysis.module().scope.contains(analysis.program.text(span))) return false;
  bool found = false;
  for_each_expression(*item, [&](const Expression& outermost) {
    walk(outermost, [&](const Expression& each) { found |= each.name.span == span && each.name.symbol == kNoSymbol; });
  });
  return found;
}

}  // namespace

std::vector<Fix> fixes_for(const Analysis& analysis, const ir::Diagnostic& diagnostic) {
  std::vector<Fix> fixes;
  if (diagnostic.span.file != 0) return fixes;
  if (is_unresolved_name(analysis, diagnostic.span)) {
    for (const std::string_view module : standard_modules_with(analysis.program.text(diagnostic.span))) {
      fixes.push_back({fmt::format("Import std.{}", module), add_import(analysis, module)});
    }
  }
  if (const auto& text = diagnostic.replacement) {
    fixes.push_back({text->empty() ? "Remove this" : fmt::format("Change to `{}`", *text),
                     {analysis.positions().range(diagnostic.span), *text}});
  }
  return fixes;
}

}  // namespace nwp::lsp
