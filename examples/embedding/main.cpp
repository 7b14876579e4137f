// Empties a build folder in a toy file system. It has a bug: it follows links. The monitor stops it at the first
// deletion outside the folder, before that happens.
#include <cleanup.hpp>
#include <cstdio>
#include <string>
#include <vector>

namespace {

struct Entry {
  std::string path;
  std::vector<Entry*> inside;  // for a link, its target
  bool deleted = false;
};

void remove_all(Entry& entry, cleanup_rules::Monitor& monitor) {
  const nwp_string path = nwp_string_of(entry.path.c_str());
  const cleanup_rules::Scope walk(monitor, {.name = nwp_string_of("walk"), .path = path});
  for (Entry* child : entry.inside) remove_all(*child, monitor);

  const cleanup_rules::Scope deletion(monitor, {.name = nwp_string_of("delete"), .path = path});
  entry.deleted = true;
  std::printf("deleted %s\n", entry.path.c_str());
}

}  // namespace

int main() {
  Entry source{"/project/src/main.c", {}};
  Entry object{"/project/build/main.o", {}};
  Entry link{"/project/build/link", {&source}};
  Entry build{"/project/build/", {&object, &link}};

  cleanup_rules::Monitor monitor;
  try {
    remove_all(build, monitor);
    monitor.finish();
  } catch (const cleanup_rules::Violation& violation) {
    std::printf("stopped: %s\n", violation.what());
  }
  std::printf("%s is %s\n", source.path.c_str(), source.deleted ? "gone" : "still there");
}
