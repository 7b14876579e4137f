#include "lsp/workspace.h"

#include <filesystem>
#include <set>

#include "lsp/standard_files.h"
#include "lsp/uri.h"

namespace nwp::lsp {
namespace {

constexpr size_t kFolderEntries = 200'000;

// The front end would drop a byte-order mark and each "\r", and its offsets would no longer be ours. A space takes the
// same room as the mark.
std::string as_the_front_end_reads(std::string_view text) {
  std::string result;
  if (text.starts_with("\xef\xbb\xbf")) {
    result = " ";
    text.remove_prefix(3);
  }
  for (size_t at = 0; at < text.size(); ++at) {
    if (text.substr(at, 2) != "\r\n") result += text[at] == '\r' ? '\n' : text[at];
  }
  return result;
}

bool depends_on(const Analysis& analysis, const std::string& identity) {
  for (uint32_t file = 1; file < analysis.program.files.size(); ++file) {
    if (analysis.identity(file) == identity) return true;
  }
  return analysis.module().import_failed;
}

}  // namespace

void Document::forget_analysis() {
  if (analysis) analysis->stale = true;
  analysis.reset();
  reported = false;
  examples.clear();
}

void Workspace::open(const std::string& uri, int64_t version, std::string_view text) {
  Document& document = documents_[uri];
  document.path = path_of_uri(uri);
  document.identity = frontend::identity_of(document.path);
  document.version = version;
  change(document, std::nullopt, text);
}

void Workspace::change(Document& document, const std::optional<Range>& range, std::string_view text) {
  const Positions positions(document.text);
  const size_t begin = range ? positions.offset(range->start) : 0;
  const size_t end = range ? positions.offset(range->end) : document.text.size();
  document.text.replace(begin, std::max(begin, end) - begin, as_the_front_end_reads(text));
  document.forget_analysis();
  touch(document.identity);
}

void Workspace::close(const std::string& uri) {
  auto closed = documents_.extract(uri);
  if (closed.empty()) return;
  closed.mapped().forget_analysis();
  touch(closed.mapped().identity);
}

void Workspace::touch(const std::string& identity) {
  for (auto& [uri, document] : documents_) {
    if (document.analysis && depends_on(*document.analysis, identity)) document.forget_analysis();
  }
}

void Workspace::reread_imports(Document& document) const {
  if (!document.analysis) return;
  const frontend::Compilation& program = document.analysis->program;
  bool changed = document.analysis->module().import_failed;
  for (uint32_t file = 1; file < program.files.size() && !changed; ++file) {
    const auto& [path, text, is_standard] = program.files[file];
    changed = !program.modules[file].standard && frontend::decode_source(read(path).bytes).text != text;
  }
  if (changed) document.forget_analysis();
}

const std::shared_ptr<Analysis>& Workspace::analysis(Document& document) const {
  if (!document.analysis) {
    document.analysis =
        std::make_shared<Analysis>(document.text, document.path, [&](const std::string& path) { return read(path); });
  }
  return document.analysis;
}

frontend::FileContent Workspace::read(const std::string& path) const {
  const std::string identity = frontend::identity_of(path);
  for (const auto& [uri, document] : documents_) {
    if (document.identity == identity) return {document.text};
  }
  return frontend::read_file(path);
}

std::string Workspace::uri_of(const std::string& identity) const {
  for (const auto& [uri, document] : documents_) {
    if (document.identity == identity) return uri;
  }
  if (is_standard_file(identity)) write_standard_files();
  return uri_of_path(identity);
}

frontend::FoundFiles Workspace::files(const std::string& near) const {
  namespace fs = std::filesystem;
  std::set<std::string> paths;
  bool complete = true;
  bool near_is_covered = !near.starts_with('/');
  for (const auto& [uri, document] : documents_) paths.insert(document.path);
  for (const std::string& folder : folders) {
    std::error_code ignored;
    if (!fs::is_directory(folder, ignored)) continue;
    const frontend::FoundFiles found = frontend::rule_files_at(folder, kFolderEntries);
    paths.insert(found.paths.begin(), found.paths.end());
    complete = complete && found.complete;
    near_is_covered = near_is_covered || std::ranges::binary_search(found.paths, near);
  }
  if (!near_is_covered) {
    std::error_code problem;
    for (fs::directory_iterator entry(fs::path(near).parent_path(), problem); !problem && entry != fs::end(entry);
         entry.increment(problem)) {
      std::error_code ignored;
      if (entry->path().extension() == ".nwp" && entry->is_regular_file(ignored)) paths.insert(entry->path());
    }
  }
  return {{paths.begin(), paths.end()}, complete};
}

}  // namespace nwp::lsp
