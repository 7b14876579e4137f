#include "cli/run_command.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "cli/build_command.h"
#include "codegen/native.h"
#include "frontend/files.h"

namespace nwp::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kCachedMonitors = 64;
constexpr std::string_view kSuffix = ".monitor";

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

std::optional<fs::path> cache_directory() {
  for (const auto& [variable, below] : {std::pair("XDG_CACHE_HOME", "nwp"), {"HOME", ".cache/nwp"}}) {
    const char* value = std::getenv(variable);
    if (value != nullptr && value[0] == '/') return fs::path(value) / below;
  }
  return std::nullopt;
}

void forget_oldest(const fs::path& directory) {
  std::vector<std::pair<fs::file_time_type, fs::path>> monitors;
  std::error_code gone;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory)) {
    if (entry.path().extension() == kSuffix) monitors.emplace_back(entry.last_write_time(gone), entry.path());
  }
  std::ranges::sort(monitors, std::greater());
  for (size_t at = kCachedMonitors; at < monitors.size(); ++at) fs::remove(monitors[at].second, gone);
}

// Whether it worked. Without a cache the monitor still runs.
bool store(const fs::path& path, const std::string& monitor) {
  try {
    fs::create_directories(path.parent_path());
    write_output(path, monitor, true);
    forget_oldest(path.parent_path());
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace

int run(const CompileOptions& compile, std::vector<std::string> arguments) {
  const std::optional<ir::Specification> specification = load_rules(compile.path);
  if (!specification) return kError;
  std::string name = fs::path(compile.path).stem();
  std::vector<char*> argv{name.data()};
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  std::optional<fs::path> cached = cache_directory();
  if (cached) *cached /= cache_key(*specification, compile).append(kSuffix);
  // If the entry is missing or damaged, or another run has just removed it, execv returns.
  if (cached && utimensat(AT_FDCWD, cached->c_str(), nullptr, 0) == 0) execv(cached->c_str(), argv.data());

  const std::optional<std::string> monitor = build_executable(*specification, compile);
  if (!monitor) return kError;
  if (cached && store(*cached, *monitor)) execv(cached->c_str(), argv.data());
  const int file = memfd_create(name.c_str(), MFD_CLOEXEC);
  if (file >= 0 && frontend::write_all(file, *monitor)) fexecve(file, argv.data(), environ);
  throw std::system_error(errno, std::generic_category(), "cannot start the monitor");
}

}  // namespace nwp::cli
