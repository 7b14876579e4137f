#pragma once

#include "cli/rules.h"
#include "passes/dump.h"

namespace nwp::cli {

// `nwp check`. `witness` may be empty.
int check(const CompileOptions& compile, const std::string& witness);

// `nwp diff`, where `compile` has the old policy.
int diff(const CompileOptions& compile, const std::string& new_path);

struct DumpOptions {
  std::string property;  // may be empty if the file has only one
  std::string pass = "monitor";
  passes::DumpForm form = passes::DumpForm::Text;
};

// `nwp dump`.
int dump(const CompileOptions& compile, const DumpOptions& options);

}  // namespace nwp::cli
