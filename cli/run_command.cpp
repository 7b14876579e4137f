#include "cli/run_command.h"

#include <fmt/core.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>

#include "cli/build_command.h"
#include "cli/monitor_cache.h"
#include "codegen/native.h"
#include "frontend/files.h"

namespace nwp::cli {
namespace {

namespace fs = std::filesystem;

// The notes of this executable hold its build id, which the linker computes from its content.
std::string compiler_identity() {
  std::string notes;
  dl_iterate_phdr(
      [](dl_phdr_info* self, size_t, void* into) {
        for (const Elf64_Phdr& part : std::span(self->dlpi_phdr, self->dlpi_phnum)) {
          // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
          const auto* start = reinterpret_cast<const char*>(self->dlpi_addr + part.p_vaddr);
          if (part.p_type == PT_NOTE) static_cast<std::string*>(into)->append(start, part.p_memsz);
        }
        return 1;
      },
      &notes);
  return notes;
}

std::string cache_key(const ir::Specification& specification, const CompileOptions& compile) {
  std::string all = fmt::format("{} {} {} {}", compiler_identity(), compile.with_kafka, compile.budget,
                                static_cast<int>(compile.engine));
  for (const ir::SourceFile& file : specification.files) {
    all += fmt::format(" {} {} {}{}", file.path.size(), file.text.size(), file.path, file.text);
  }
  return codegen::digest(all);
}

}  // namespace

int run(const CompileOptions& compile, std::vector<std::string> arguments) {
  const std::optional<ir::Specification> specification = load_rules(compile.path);
  if (!specification) return kError;
  std::string name = fs::path(compile.path).stem();
  std::vector<char*> argv{name.data()};
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  const MonitorCache cache(cache_key(*specification, compile));
  if (const int cached = cache.find(); cached >= 0) fexecve(cached, argv.data(), environ);

  const std::optional<std::string> monitor = build_executable(*specification, compile);
  if (!monitor) return kError;
  cache.store(*monitor);
  if (const int cached = cache.find(); cached >= 0) fexecve(cached, argv.data(), environ);
  const int file = memfd_create(name.c_str(), MFD_CLOEXEC);
  if (file >= 0 && frontend::write_all(file, *monitor)) fexecve(file, argv.data(), environ);
  throw std::system_error(errno, std::generic_category(), "cannot start the monitor");
}

}  // namespace nwp::cli
