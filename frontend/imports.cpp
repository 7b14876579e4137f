#include "frontend/imports.h"

#include <fmt/core.h>

#include <filesystem>

#include "frontend/files.h"
#include "frontend/limits.h"
#include "frontend/parse/parse.h"
#include "frontend/standard_library.h"
#include "frontend/suggest.h"

namespace nwp::frontend {
namespace {

namespace fs = std::filesystem;

class Importer {
 public:
  Importer(Compilation& program, const FileReader& reader) : program_(program), reader_(reader) {}

  uint32_t add_file(std::string_view bytes, std::string path, const std::string& identity, bool standard) {
    const uint32_t file = program_.files.size();
    DecodedText decoded = decode_source(bytes);
    program_.files.push_back({std::move(path), std::move(decoded.text)});
    program_.files.back().is_standard = standard;
    Module& module = program_.modules.emplace_back(Module{.standard = standard});
    numbers_.emplace(identity, file);
    if (decoded.error) {
      program_.diagnostics.push_back(error_at({file, decoded.error_offset, decoded.error_offset}, *decoded.error));
      module.tree.well_formed = false;
      module.import_failed = true;
      return file;
    }
    module.tree = parse(program_.files[file].text, file, program_.diagnostics);
    open_.push_back(file);
    for (const Item& item : module.tree.items) {
      if (item.kind == Item::Kind::Import) add_import(item, module);
    }
    open_.pop_back();
    return file;
  }

 private:
  void add_import(const Item& item, Module& module) {
    std::optional<uint32_t> file;
    if (!item.broken) file = item.string ? import_path(*item.string) : import_standard(item);
    if (file && std::ranges::find(open_, *file) != open_.end()) {
      file = fail(error_at(item.span, "these imports form a cycle", chain_from(*file)));
    }
    if (file) module.imports.push_back({item.string ? item.string->span : item.name.span, *file});
    if (!file || program_.modules[*file].import_failed) module.import_failed = true;
  }

  std::optional<uint32_t> import_standard(const Item& item) {
    if (item.type.text != "std") {
      return fail(error_at(item.type.span, fmt::format("there is no library `{}`", item.type.text),
                           "Write `import std.NAME`, or `import \"path.nwp\"` for a file."));
    }
    std::vector<std::string_view> names;
    for (const auto& [name, text] : standard_modules()) {
      names.push_back(name);
      if (name != item.name.text) continue;
      const std::string path = fmt::format("std.{}", name);
      const auto known = numbers_.find(path);
      return known != numbers_.end() ? known->second : add_file(text, path, path, true);
    }
    return fail(with_suggestion(error_at(item.name.span, fmt::format("there is no module `std.{}`", item.name.text),
                                         fmt::format("After `std.` comes {}.", list_of_words(names))),
                                item.name.text, names));
  }

  std::optional<uint32_t> import_path(const Expression& written) {
    const std::string path = (fs::path(program_.files[written.span.file].path).parent_path() / written.text).string();
    const std::string identity = identity_of(path);
    if (const auto known = numbers_.find(identity); known != numbers_.end()) return known->second;
    if (program_.files.size() >= limits::kFiles) {
      return fail(error_at(written.span, fmt::format("more than {} files are imported", limits::kFiles)));
    }
    // Opening a pipe or a terminal could wait for ever.
    std::error_code ignored;
    const FileContent content =
        fs::is_other(identity, ignored) ? FileContent{.error = "not a regular file"} : reader_(path);
    if (content.error) return fail(error_at(written.span, fmt::format("cannot read {}: {}", path, *content.error)));
    return add_file(content.bytes, path, identity, false);
  }

  std::string chain_from(uint32_t file) const {
    std::string chain;
    for (auto at = std::ranges::find(open_, file); at != open_.end(); ++at) chain += program_.files[*at].path + " -> ";
    return chain + program_.files[file].path;
  }

  std::nullopt_t fail(ir::Diagnostic diagnostic) {
    program_.diagnostics.push_back(std::move(diagnostic));
    return std::nullopt;
  }

  Compilation& program_;
  const FileReader& reader_;
  std::map<std::string, uint32_t> numbers_;
  std::vector<uint32_t> open_;  // the files whose imports are being read
};

}  // namespace

void parse_with_imports(Compilation& program, std::string_view bytes, std::string path, const FileReader& reader) {
  const std::string identity = identity_of(path);
  Importer(program, reader).add_file(bytes, std::move(path), identity, false);
}

}  // namespace nwp::frontend
