#pragma once

#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "lsp/workspace.h"

// Following a name through all the files of a workspace.
namespace nwp::lsp {

// Where the name or import at an offset comes from.
std::optional<Location> definition(const Analysis& analysis, uint32_t offset);

std::set<Location> references(const Workspace& workspace, const Analysis& analysis, frontend::SymbolId symbol);

// Says to the user why not.
struct CannotRename : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void check_renamable(const Analysis& analysis, frontend::SymbolId symbol);

// The edits for each file, by its identity. They keep the meaning of every file: a field goes on reading its key, and a
// new name that would hide another, or be hidden, is refused.
using FileEdits = std::map<std::string, std::vector<Edit>>;
FileEdits rename(const Workspace& workspace, const Analysis& analysis, frontend::SymbolId symbol,
                 const std::string& name);

}  // namespace nwp::lsp
