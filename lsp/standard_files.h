#pragma once

#include <string>

// The standard library is carried inside nwp, but an editor can only show files. It gets read-only copies, in the
// user's cache directory.
namespace nwp::lsp {

// Where the copy of a module such as `std.calls` is, or will be.
std::string standard_file(const std::string& module);

bool is_standard_file(const std::string& identity);

// Writes the copies that are missing.
void write_standard_files();

}  // namespace nwp::lsp
