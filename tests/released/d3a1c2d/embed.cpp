#include <iostream>

#include "files.hpp"

int main() {
  files_rules::Monitor monitor;
  files_rules::Fields open{};
  open.name = nwp_string_of("open");
  open.path = nwp_string_of("/etc/passwd");
  try {
    const files_rules::Scope scope(monitor, open);
  } catch (const files_rules::Violation& violation) {
    std::cout << violation.what() << '\n';
  }
}
