#include "codegen/native.h"

#include <lld/Common/Driver.h>
#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>
#include <llvm-c/Error.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Object/ArchiveWriter.h>
#include <llvm/Support/SHA256.h>

#include <filesystem>
#include <fstream>
#include <memory>
#include <sstream>

#include "codegen/embedded.h"

LLD_HAS_DRIVER(elf)

namespace nwp::codegen {
namespace {

// The generator has already shared the tests and folded the tables, which leaves a short list worth its time.
constexpr const char* kPasses =
    "always-inline,function(sroa,early-cse,instcombine<no-verify-fixpoint>,simplifycfg,adce),globaldce";

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

void require(LLVMBool failed, char*& message, const char* activity) {
  const Owned<char*> owned(std::exchange(message, nullptr), LLVMDisposeMessage);
  if (failed != 0) throw std::runtime_error(std::string("LLVM could not ") + activity + ": " + owned.get());
}

class OptimizedModule {
 public:
  OptimizedModule(const std::string& text, LLVMRelocMode relocation) {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    char* message = nullptr;
    LLVMModuleRef module = nullptr;
    LLVMMemoryBufferRef source = LLVMCreateMemoryBufferWithMemoryRange(text.c_str(), text.size(), "nwp", 1);
    require(LLVMParseIRInContext(context_.get(), source, &module, &message), message, "read the generated code");
    require(LLVMVerifyModule(module, LLVMReturnStatusAction, &message), message, "verify the generated code");
    module_ = module;

    LLVMTargetRef target = nullptr;
    require(LLVMGetTargetFromTriple(LLVMGetTarget(module), &target, &message), message, "find its x86-64 target");
    machine_.reset(LLVMCreateTargetMachine(target, LLVMGetTarget(module), "x86-64", "", LLVMCodeGenLevelDefault,
                                           relocation, LLVMCodeModelSmall));
    const Owned<LLVMTargetDataRef> layout(LLVMCreateTargetDataLayout(machine_.get()), LLVMDisposeTargetData);
    LLVMSetModuleDataLayout(module, layout.get());
    const Owned<LLVMPassBuilderOptionsRef> options(LLVMCreatePassBuilderOptions(), LLVMDisposePassBuilderOptions);
    if (LLVMErrorRef error = LLVMRunPasses(module, kPasses, machine_.get(), options.get())) {
      throw std::runtime_error(Owned<char*>(LLVMGetErrorMessage(error), LLVMDisposeErrorMessage).get());
    }
  }

  std::string text() const { return Owned<char*>(LLVMPrintModuleToString(module_), LLVMDisposeMessage).get(); }

  std::string object() const {
    char* message = nullptr;
    LLVMMemoryBufferRef buffer = nullptr;
    require(LLVMTargetMachineEmitToMemoryBuffer(machine_.get(), module_, LLVMObjectFile, &message, &buffer), message,
            "generate machine code");
    const Owned<LLVMMemoryBufferRef> owned(buffer, LLVMDisposeMemoryBuffer);
    return {LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer)};
  }

 private:
  Owned<LLVMContextRef> context_{LLVMContextCreate(), LLVMContextDispose};
  Owned<LLVMTargetMachineRef> machine_{nullptr, LLVMDisposeTargetMachine};
  LLVMModuleRef module_ = nullptr;  // the context owns it
};

std::string temporary_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && chosen[0] != '\0' ? chosen : "/tmp";
}

// The linker reads and writes only files.
class ScratchDirectory {
 public:
  ScratchDirectory() : path_(temporary_folder() + "/nwp-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot create " + path_);
  }
  ~ScratchDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string write(const char* name, std::string_view bytes) const {
    std::string path = path_ + "/" + name;
    if (!(std::ofstream(path, std::ios::binary) << bytes << std::flush))
      throw std::runtime_error("cannot write " + path);
    return path;
  }

 private:
  std::string path_;
};

}  // namespace

std::string optimized_ir(const std::string& module) { return OptimizedModule(module, LLVMRelocStatic).text(); }

std::string executable(const std::string& module, bool with_kafka) {
  const ScratchDirectory scratch;
  const std::string rules = scratch.write("rules.o", OptimizedModule(module, LLVMRelocStatic).object());
  const std::string runtime =
      scratch.write("runtime.o", (with_kafka ? nwp_embedded_kafka_runtime() : nwp_embedded_monitor_runtime()).view());
  const std::string output = scratch.write("monitor", "");
  std::string messages;
  llvm::raw_string_ostream log(messages);
  const lld::Result result =
      lld::lldMain({"ld.lld", "-static", "--eh-frame-hdr", "--gc-sections", "--threads=1", "-z", "noexecstack", "-z",
                    "nostart-stop-gc", "-o", output.c_str(), runtime.c_str(), rules.c_str()},
                   log, log, {{lld::Gnu, &lld::elf::link}});
  if (result.retCode != 0) throw std::runtime_error("cannot link the monitor: " + messages);
  std::ostringstream bytes;
  if (!(bytes << std::ifstream(output, std::ios::binary).rdbuf())) throw std::runtime_error("cannot read " + output);
  return bytes.str();
}

std::string static_library(const std::string& module, const std::string& name, const ir::Plan& plan) {
  const std::string object = OptimizedModule(module, LLVMRelocPIC).object();
  const std::string object_name = name + ".o";
  std::vector<llvm::NewArchiveMember> members;
  members.emplace_back(llvm::MemoryBufferRef(object, object_name));
  const auto add_if = [&](bool is_needed, Embedded part, const char* member) {
    if (is_needed) members.emplace_back(llvm::MemoryBufferRef(part.view(), member));
  };
  add_if(true, nwp_embedded_library_core(), "nwp2-core.o");
  add_if(ir::has_lazy_machine(plan), nwp_embedded_library_lazy_engine(), "nwp2-lazy.o");
  add_if(!plan.value_rules.empty(), nwp_embedded_library_values(), "nwp2-values.o");
  add_if(plan.uses_expressions, nwp_embedded_library_expressions(), "nwp2-re2.o");
  auto archive =
      llvm::writeArchiveToBuffer(members, llvm::SymtabWritingMode::NormalSymtab, llvm::object::Archive::K_GNU, true,
                                 false, [](llvm::Error warning) { llvm::consumeError(std::move(warning)); });
  if (!archive) throw std::runtime_error("cannot write the library: " + llvm::toString(archive.takeError()));
  return (*archive)->getBuffer().str();
}

std::string digest(const std::string& bytes) {
  return llvm::toHex(llvm::SHA256::hash(llvm::arrayRefFromStringRef(bytes)), true);
}

}  // namespace nwp::codegen
