#pragma once

#include <workload.h>

#include <string>
#include <vector>

namespace nwp::bench {

// The five properties of workload.nwp, as a careful programmer would check them. Like the library it is compiled on
// its own and copies what it keeps. Each function returns whether all is well so far.
class ByHand {
 public:
  bool call(const workload_fields& fields);
  bool exit(const workload_fields& fields);
  bool event(const workload_fields& fields);

 private:
  struct Frame {
    std::string name;
    nwp_int size{};
    bool has_name = false;
    bool is_handle = false;
    bool is_flush = false;
    int panics = 0;
  };

  void begin_node(std::string_view name);

  std::vector<Frame> frames_{1};  // never shrinks, so that the strings keep their memory
  size_t depth_ = 0;
  int open_handles_ = 0;
  bool fine_ = true;
};

}  // namespace nwp::bench
