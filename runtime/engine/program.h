#pragma once

#include <cstdint>
#include <span>
#include <string_view>

// What the compiler tells a monitor about its rules. Generated code lays these structs out itself, so every member
// but those of Value is eight bytes wide.
namespace nwp::runtime {

template <class T>
struct Array {
  const T* data;
  uint64_t size;

  const T* begin() const { return data; }
  const T* end() const { return data + size; }
  const T& operator[](uint64_t index) const { return data[index]; }
};

struct Text : Array<char> {
  std::string_view view() const { return {data, size}; }
};

enum class FieldType : uint64_t { Bool, Int, Bits, Float, String };

// One field of one event. When `present` is 0 the other members may hold anything.
struct Value {
  union {
    int64_t integer;  // also a bool, as 0 or 1
    uint64_t bits;
    double real;       // finite
    const char* text;  // valid UTF-8; it need not outlive the call that it is passed to
  };
  uint32_t size;     // of `text`
  uint32_t present;  // 0 or 1
};

struct FieldInfo {
  Text name;
  Text key;
  FieldType type;
  uint64_t used;  // 0 for a `name` that only the reports read: a value of the wrong type is then just absent
};

// A field of a sought node, and the offender's field whose value it must have.
struct SoughtValue {
  uint64_t field;
  uint64_t offenders_field;
  uint64_t of_return;
};

// A piece of a rule that can fail.
struct RulePart {
  Text text;             // as written in the property's own file
  Text inner_text;       // as written in an imported one, if `text` does not tell it from the other parts
  Array<Text> comments;  // of the `let`s that it uses
  Array<int64_t> duration_bounds;
  // Whose values it reads, seen from an offending node.
  uint64_t reads_children;
  uint64_t reads_parent;
  uint64_t reads_ancestors;
  uint64_t reads_siblings;
  uint64_t totals_times;  // its totals, apart from counts, are all of times or durations
  // If it asks for a node that shares values with the offender: `a later "close"`, those values, and ", in time".
  Text sought;
  Array<SoughtValue> sought_values;
  Text sought_rest;

  bool reads_relatives() const { return (reads_children | reads_parent | reads_ancestors | reads_siblings) != 0; }
};

// A string that a field is compared with. Those of one field are listed together.
struct ComparedText {
  Text text;
  uint64_t field;
  uint64_t property;  // the first that does
  uint64_t by_user;   // and not only by the standard library
};

struct PropertyInfo {
  Text name;
  Text description;
  Text file;
  uint64_t line;
  Array<RulePart> parts;    // never empty
  Array<uint64_t> fields;   // the fields that it reads
  uint64_t about_order;     // the order of siblings matters to it
  uint64_t has_offenders;   // it is `every node[..] {..}` or `no node[..]`
  uint64_t can_list;        // its offenders can be found; 0 if that analysis passed its budget
  uint64_t compares_times;  // and not only durations
  Array<Text> filters;      // source text of each `every` whose nodes are counted
};

// An option of the `input` item: `events` or `attributes` with no value; `kind` or `trace` with the key that holds it;
// `call`, `return`, `event` or `end` with a value of the kind key that means it. The last four may repeat.
struct InputOption {
  Text name;
  Text value;
};

struct Code;

struct Program {
  Array<FieldInfo> fields;  // fields[0] is `name`
  Array<PropertyInfo> properties;
  Array<ComparedText> compared_texts;
  Text input_format;  // empty without an `input` item
  Array<InputOption> input_options;
  Text compiler_version;
  const Code* code;
};

}  // namespace nwp::runtime

// Defined by the generated code of an executable monitor.
extern "C" const nwp::runtime::Program nwp_program;
