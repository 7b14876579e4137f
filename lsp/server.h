#pragma once

namespace nwp::lsp {

// `nwp lsp`: speaks the Language Server Protocol on standard input and output until the client says `exit` or leaves.
// Returns 0 if the client asked for a shutdown first, and 1 otherwise.
int serve();

}  // namespace nwp::lsp
