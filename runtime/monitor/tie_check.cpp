#include "runtime/monitor/tie_check.h"

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr uint64_t kMostOrders = 720;
constexpr uint64_t kMostRetriedEvents = 2'000'000;

// A run that only notes which properties hold.
class Retrial final : public TraceSink, private Listener {
 public:
  Retrial(Session& session, size_t properties) : held_(properties), run_(session, *this) {}

  void start() { run_.start(); }
  void feed(EventKind kind, const Value* values, Place place) override { run_.feed(kind, values, place); }
  void finish() override { run_.finish(); }
  uint64_t events() const { return run_.events(); }
  bool ever_held(uint64_t property) const { return held_[property]; }

 private:
  void on_verdict(const Verdict& verdict) override {
    if (verdict.holds) held_[verdict.property] = true;
  }
  void on_offender(uint64_t /*property*/, const Offender& /*offender*/) override {}
  void on_assumption_broken(uint64_t /*event*/, Place /*place*/, bool /*at_end*/) override {}
  void on_too_much_remembered(uint64_t /*property*/, uint64_t /*event*/, Place /*place*/) override {}

  std::vector<bool> held_;
  Run run_;
};

}  // namespace

bool TieCheck::suspect(uint64_t property) {
  if (program_.properties[property].about_order == 0) return false;
  ++tallies_[property].possible;
  return true;
}

void TieCheck::examine(Ties& ties, std::vector<uint64_t> properties) {
  if (events_spent_ > kMostRetriedEvents) return;
  if (!session_) session_.emplace(program_, Detail::Verdicts);
  Retrial retrial(*session_, tallies_.size());
  const uint64_t others = ties.count_orders(kMostOrders) - 1;
  uint64_t order = 0;
  for (; order < std::min(others, kMostOrders - 1) && !properties.empty() && events_spent_ <= kMostRetriedEvents;
       ++order) {
    retrial.start();
    ties.feed_in_order(order, retrial);
    retrial.finish();
    events_spent_ += retrial.events();
    std::erase_if(properties, [&](uint64_t property) {
      if (!retrial.ever_held(property)) return false;
      --tallies_[property].possible;
      ++tallies_[property].certain;
      return true;
    });
  }
  if (order < others) return;
  for (const uint64_t property : properties) --tallies_[property].possible;
}

std::string TieCheck::describe(uint64_t property) const {
  const auto [certain, possible] = tallies_[property];
  if (certain + possible == 0) return "";
  const std::string claim =
      certain == 0 ? counted(possible, "violation") + " may rest"
                   : concat(counted(certain, "violation rests", "violations rest"),
                            possible > 0 ? concat(", and ", with_commas(possible), " more may rest,") : "");
  return concat(claim, " on a tie: siblings with the same start were taken in the order in which they were written");
}

}  // namespace nwp::runtime
