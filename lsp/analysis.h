#pragma once

#include <atomic>
#include <deque>
#include <string>
#include <vector>

#include "frontend/compilation.h"
#include "lsp/positions.h"

namespace nwp::lsp {

struct Location {
  std::string file;  // its identity
  Range range;
  friend auto operator<=>(const Location&, const Location&) = default;
};

// Text to put in place of a range.
struct Edit {
  Range range;
  std::string text;
};

// What the front end makes of one version of one file, the program's first. It does not change, so background work
// may read it.
class Analysis {
 public:
  Analysis(std::string_view text, std::string path, const frontend::FileReader& reader);

  const frontend::Compilation program;
  std::atomic<bool> stale = false;  // one of its files has changed since; this cancels the work on it

  const frontend::Module& module() const { return program.modules[0]; }
  std::string_view text() const { return program.files[0].text; }
  std::string_view text(const frontend::Token& token) const { return program.text({0, token.begin, token.end}); }
  const Positions& positions() const { return positions_[0]; }
  const std::string& identity(uint32_t file) const { return identities_[file]; }
  Location locate(ir::Span span) const { return {identities_[span.file], positions_[span.file].range(span)}; }

  // The item around an offset, if any.
  const frontend::Item* item_at(uint32_t offset) const;

  // What a token names. In text that did not parse, it is what the word means in the scope there.
  frontend::SymbolId symbol_of(const frontend::Token& token) const;

  // The name that an offset is in or just behind.
  std::optional<frontend::Occurrence> name_at(uint32_t offset) const;

  // A finding about an imported file moves to the `import` that leads there.
  ir::Diagnostic in_this_file(ir::Diagnostic diagnostic) const;

 private:
  std::vector<std::string> identities_;
  std::deque<Positions> positions_;
  std::vector<frontend::Occurrence> names_;  // of the first file, in order
};

}  // namespace nwp::lsp
