#include "codegen/library_headers.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <gnu/lib-names.h>

#include <set>

namespace nwp::codegen {

using namespace ir;

namespace {

constexpr const char* kCHeader = R"(/* Written by nwp. A monitor judges one trace at a time, on one thread at a time. */
#ifndef NWP_LIBRARY_{prefix}_H
#define NWP_LIBRARY_{prefix}_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef NWP_TYPES_1
#define NWP_TYPES_1
/* A field that is all zeros is absent. Text is UTF-8, and need only last until the function returns. */
typedef struct nwp_bool {{ int64_t value; uint32_t unused, present; }} nwp_bool;
typedef struct nwp_int {{ int64_t value; uint32_t unused, present; }} nwp_int;
typedef struct nwp_bits {{ uint64_t value; uint32_t unused, present; }} nwp_bits;
typedef struct nwp_float {{ double value; uint32_t unused, present; }} nwp_float;
typedef struct nwp_string {{ const char* data; uint32_t size, present; }} nwp_string;

static inline nwp_bool nwp_bool_of(int value) {{ nwp_bool field = {{value != 0, 0, 1}}; return field; }}
static inline nwp_int nwp_int_of(int64_t value) {{ nwp_int field = {{value, 0, 1}}; return field; }}
static inline nwp_bits nwp_bits_of(uint64_t value) {{ nwp_bits field = {{value, 0, 1}}; return field; }}
/* A NaN or an infinity counts as absent. */
static inline nwp_float nwp_float_of(double value) {{ nwp_float field = {{value, 0, 1}}; return field; }}
static inline nwp_string nwp_string_sized(const char* data, uint32_t size) {{
  nwp_string field = {{data, size, 1}};
  return field;
}}
/* NULL is absent. */
static inline nwp_string nwp_string_of(const char* text) {{
  nwp_string field = {{text, text ? (uint32_t)strlen(text) : 0, text ? 1u : 0u}};
  return field;
}}

typedef enum nwp_status {{
  NWP_FINE,              /* no property is violated so far */
  NWP_VIOLATION,         /* one is, at least */
  NWP_ASSUMPTION_BROKEN, /* no more verdicts come for this trace */
  NWP_OUT_OF_MEMORY      /* nor after this */
}} nwp_status;

typedef enum nwp_verdict {{ NWP_UNDECIDED, NWP_HOLDS, NWP_VIOLATED }} nwp_verdict;
#endif

#ifdef __cplusplus
extern "C" {{
#endif

/* `name`, and the fields that the rules read. */
typedef struct {prefix}_fields {{
{fields}}} {prefix}_fields;

typedef enum {prefix}_property {{
{properties}  {prefix}_properties /* how many there are */
}} {prefix}_property;

typedef struct {prefix}_monitor {prefix}_monitor;

/* A monitor at the start of a trace, or NULL if memory runs out. */
{prefix}_monitor* {prefix}_create(void);
void {prefix}_destroy({prefix}_monitor* monitor);

nwp_status {prefix}_call({prefix}_monitor* monitor, const {prefix}_fields* fields);
nwp_status {prefix}_return({prefix}_monitor* monitor, const {prefix}_fields* fields);
nwp_status {prefix}_event({prefix}_monitor* monitor, const {prefix}_fields* fields);
/* Ends the trace, which decides every property that is still open. */
nwp_status {prefix}_finish({prefix}_monitor* monitor);
/* Starts a new trace, and keeps the memory. */
nwp_status {prefix}_reset({prefix}_monitor* monitor);

nwp_status {prefix}_status(const {prefix}_monitor* monitor);
nwp_verdict {prefix}_verdict(const {prefix}_monitor* monitor, {prefix}_property property);
/* How many events had been fed when the verdict became certain. */
uint64_t {prefix}_verdict_event(const {prefix}_monitor* monitor, {prefix}_property property);

static inline const char* {prefix}_property_name({prefix}_property property) {{
  static const char* const names[] = {{{names}""}};
  return names[property];
}}

#ifdef __cplusplus
}}
#endif
#endif
)";

constexpr const char* kCppHeader = R"(// Written by nwp.
#pragma once

#include <memory>
#include <new>
#include <stdexcept>
#include <string>

#include "{prefix}.h"

namespace {prefix}_rules {{

using Fields = {prefix}_fields;

// A property is violated, or the trace has broken the assumptions.
struct Violation : std::runtime_error {{
  using std::runtime_error::runtime_error;
}};

class Monitor {{
 public:
  Monitor() : monitor_({prefix}_create(), {prefix}_destroy) {{
    if (!monitor_) throw std::bad_alloc();
  }}

  {prefix}_monitor* get() const {{ return monitor_.get(); }}

  // These throw once the status is not NWP_FINE.
  void event(const Fields& fields) {{ require({prefix}_event(get(), &fields)); }}
  void finish() {{ require({prefix}_finish(get())); }}
  void require(nwp_status status) const {{
    if (status != NWP_FINE) fail(status);
  }}

 private:
  [[noreturn]] void fail(nwp_status status) const {{
    if (status == NWP_OUT_OF_MEMORY) throw std::bad_alloc();
    for (int index = 0; status == NWP_VIOLATION && index < {prefix}_properties; ++index) {{
      const auto property = static_cast<{prefix}_property>(index);
      if ({prefix}_verdict(get(), property) != NWP_VIOLATED) continue;
      throw Violation(std::string({prefix}_property_name(property)) + " is violated");
    }}
    throw Violation("the trace breaks the assumptions");
  }}

  std::unique_ptr<{prefix}_monitor, void (*)({prefix}_monitor*)> monitor_;
}};

// Feeds a call now, and its return when the scope ends. If the call makes a violation certain, the constructor throws,
// so the code after it never runs. A violation at the return is thrown by whatever is fed next.
class Scope {{
 public:
  Scope(Monitor& monitor, const Fields& fields) : returned(), monitor_(monitor) {{
    returned.name = fields.name;
    const nwp_status status = {prefix}_call(monitor.get(), &fields);
    if (status == NWP_FINE) return;
    {prefix}_return(monitor.get(), &returned);
    monitor.require(status);
  }}
  ~Scope() {{ {prefix}_return(monitor_.get(), &returned); }}
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

  // The fields of the return, at first only the call's name. Their text must last until the scope ends.
  Fields returned;

 private:
  Monitor& monitor_;
}};

}}  // namespace {prefix}_rules
)";

// The keywords of C and C++, and the macros in lower case that compilers and C libraries define.
constexpr std::string_view kTakenWords =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class compl"
    " complex concept const const_cast consteval constexpr constinit continue co_await co_return co_yield decltype"
    " default delete do double dynamic_cast else enum errno explicit export extern false float for friend goto if"
    " inline int linux long mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq private"
    " protected public register reinterpret_cast requires restrict return short signed sizeof static static_assert"
    " static_cast stderr stdin stdout struct switch template this thread_local throw true try typedef typeid typename"
    " typeof typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq NULL EOF ";

std::string member_name(std::string name, std::set<std::string>& used) {
  if (kTakenWords.find(" " + name + " ") != std::string_view::npos || name.starts_with("nwp_")) name += '_';
  while (!used.insert(name).second) name += '_';
  return name;
}

}  // namespace

bool is_valid_prefix(const std::string& prefix) {
  const auto is_letter = [](char next) { return (next >= 'a' && next <= 'z') || (next >= 'A' && next <= 'Z'); };
  const auto is_word = [&](char next) { return is_letter(next) || (next >= '0' && next <= '9') || next == '_'; };
  return !prefix.empty() && is_letter(prefix[0]) && std::ranges::all_of(prefix, is_word) && prefix != "nwp";
}

std::vector<std::string> names_shadowed_by(const std::string& prefix) {
  std::vector<std::string> names;
  void* const c_library = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
  for (const char* suffix : {"create", "destroy", "call", "return", "event", "finish", "reset", "status", "verdict"}) {
    const std::string name = prefix + "_" + suffix;
    if (c_library != nullptr && dlsym(c_library, name.c_str()) != nullptr) names.push_back(name);
  }
  if (c_library != nullptr) dlclose(c_library);
  // The headers of standard C and POSIX that could be the name of a rule file.
  constexpr std::string_view kHeaders =
      " assert complex ctype dirent endian errno error fcntl features float glob grp limits link locale malloc math"
      " memory monetary paths poll pthread pwd regex sched search semaphore signal spawn stddef stdint stdio stdlib "
      "string"
      " strings syscall syslog tar threads time unistd values wait ";
  if (kHeaders.find(" " + prefix + " ") != std::string_view::npos) names.push_back("<" + prefix + ".h>");
  return names;
}

std::string c_header(const Plan& plan, const std::vector<Field>& fields, const std::string& prefix) {
  static constexpr std::array kTypes = {"nwp_bool", "nwp_int", "nwp_bits", "nwp_float", "nwp_string"};
  std::string members;
  std::set<std::string> used;
  for (const FieldId id : plan.fields) {
    const Field& field = fields[id.index];
    members += fmt::format("  {} {};\n", kTypes[static_cast<size_t>(field.type)], member_name(field.name, used));
  }
  std::string properties;
  std::string names;
  for (const PropertyPlan& property : plan.properties) {
    properties += fmt::format("  {}_rule_{},\n", prefix, property.name);
    names += fmt::format("\"{}\", ", property.name);
  }
  return fmt::format(kCHeader, fmt::arg("prefix", prefix), fmt::arg("fields", members),
                     fmt::arg("properties", properties), fmt::arg("names", names));
}

std::string cpp_header(const std::string& prefix) { return fmt::format(kCppHeader, fmt::arg("prefix", prefix)); }

}  // namespace nwp::codegen
