#include "runtime/live/held_trace.h"

namespace nwp::runtime {

void HeldTrace::add(const Arrival& arrival) {
  arrival.append_to(packed_);
  if (!arrival.originals.empty()) originals_.append(arrival.originals);
  if (!arrival.flaw.empty() && !flaw_) flaw_ = std::make_unique<const std::string>(arrival.flaw);
}

std::string HeldTrace::originals() const {
  std::string request(originals_.memory(), '\0');
  originals_.copy_to(request.data());
  request.resize(originals_.size());
  return request;
}

}  // namespace nwp::runtime
