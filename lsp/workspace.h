#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "frontend/files.h"
#include "lsp/analysis.h"
#include "lsp/proofs.h"

namespace nwp::lsp {

struct Document {
  std::string path;
  std::string identity;
  int64_t version = 0;
  std::string text;                    // with "\n" line ends
  std::shared_ptr<Analysis> analysis;  // none since the last change
  bool reported = false;               // the client has the diagnostics of this analysis
  std::map<frontend::SymbolId, std::optional<std::vector<Example>>> examples;  // of properties; none while sought

  // Also cancels the work on it.
  void forget_analysis();
};

// The files as the editor has them: its open documents, by URI, in front of the disk.
class Workspace {
 public:
  std::vector<std::string> folders;

  void open(const std::string& uri, int64_t version, std::string_view text);
  // No range stands for the whole text.
  void change(Document& document, const std::optional<Range>& range, std::string_view text);
  void close(const std::string& uri);
  // Says that a file has been written, made or removed.
  void touch(const std::string& identity);
  void reread_imports(Document& document) const;

  std::map<std::string, Document>& documents() { return documents_; }
  const std::shared_ptr<Analysis>& analysis(Document& document) const;

  frontend::FileContent read(const std::string& path) const;
  std::string uri_of(const std::string& identity) const;

  // The paths of the open documents and of the .nwp files in the folders, or beside `near` if it is in none.
  frontend::FoundFiles files(const std::string& near) const;

 private:
  std::map<std::string, Document> documents_;
};

}  // namespace nwp::lsp
