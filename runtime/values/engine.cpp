#include "runtime/values/engine.h"

#include <sys/random.h>

#include <ctime>

#include "runtime/values/codec.h"
#include "runtime/values/evidence.h"

namespace nwp::runtime::values {
namespace {

// One trace after another, each in the same pool. No exception leaves it.
class PooledRun final : public ValueRun {
 public:
  explicit PooledRun(SharedRules& shared)
      : shared_(shared), pool_(shared.meter), possible_(shared.rules.roots.size()) {}
  PooledRun(const PooledRun&) = delete;
  PooledRun& operator=(const PooledRun&) = delete;
  ~PooledRun() override { abandon(); }

  Alert start(Detail detail, const Program* program) noexcept override {
    abandon();
    detail_ = detail;
    program_ = program;
    place_ = 0;
    over_limit_.reset();
    convictions_.clear();
    reasons_.clear();
    std::ranges::fill(possible_, kCanHold | kCanFail);
    shared_.count_trace(1);
    is_counted_ = true;
    return guarded(
        [&] { evaluation_ = new (pool_.take(sizeof(Evaluation))) Evaluation(shared_, detail != Detail::Verdicts); });
  }

  Alert step(EventKind kind, const Value* values, uint64_t tests, Place place) noexcept {
    if (evaluation_ == nullptr) return 0;
    place_ = place;
    return guarded([&] { evaluation_->step(kind, values, tests, place); });
  }

  Alert finish() noexcept override {
    const Alert alert = evaluation_ == nullptr ? 0 : guarded([&] { evaluation_->finish(); });
    abandon();
    return alert;
  }

  void abandon() noexcept override {
    evaluation_ = nullptr;
    pool_.clear();
    if (std::exchange(is_counted_, false)) shared_.count_trace(-1);
  }

  uint32_t possible(uint64_t root) const noexcept override { return possible_[root]; }
  std::optional<uint64_t> property_over_limit() const noexcept override { return over_limit_; }

  void take_convictions(std::vector<Conviction>& into) override {
    std::ranges::move(convictions_, std::back_inserter(into));
    convictions_.clear();
  }

  std::vector<Reason> reasons(uint64_t root) const override {
    const auto found = reasons_.find(root);
    return found == reasons_.end() ? std::vector<Reason>() : found->second;
  }

 private:
  template <class Work>
  [[gnu::always_inline]] Alert guarded(const Work& work) noexcept {
    current_pool = &pool_;
    try {
      work();
      return evaluation_->has_news ? pass_on_news() : 0;
    } catch (const std::bad_alloc& error) {
      return fail(dynamic_cast<const OverLimit*>(&error) != nullptr);
    }
  }

  Alert fail(bool is_over_limit) noexcept {
    const uint32_t property = shared_.rules.roots[evaluation_ == nullptr ? 0 : evaluation_->heaviest_root()].property;
    if (is_over_limit) over_limit_ = property == kNothing ? 0 : property;
    Promise::forget_due();
    abandon();
    return kMemoryAlert;
  }

  [[gnu::noinline]] Alert pass_on_news() {
    evaluation_->has_news = false;
    for (uint32_t root = 0; root < possible_.size(); ++root) {
      const Datum& verdict = evaluation_->verdict(root);
      if (verdict.is_pending() || !is_open(possible_[root])) continue;
      possible_[root] = verdict.is_true() ? kCanHold : kCanFail;
      if (verdict.clue() != nullptr && shared_.rules.roots[root].property != kNothing) {
        reasons_[root] = writer_for(root).reasons(verdict.clue());
      }
    }
    if (!evaluation_->offences.empty()) convict();
    // With nothing left to decide, the rest of the trace needs neither time nor memory.
    if (detail_ != Detail::AllOffenders && std::ranges::none_of(possible_, is_open)) abandon();
    return kVerdictAlert;
  }

  void convict() {
    const auto order = [](const Offence& offence) {
      const auto* node = dynamic_cast<const LiveNode*>(offence.subject.get());
      return std::pair(offence.root, node == nullptr ? 0 : node->start);
    };
    std::ranges::stable_sort(evaluation_->offences, {}, order);
    uint32_t root = kNothing;
    for (const Offence& offence : std::exchange(evaluation_->offences, {})) {
      const bool is_first = std::exchange(root, offence.root) != offence.root;
      if (is_first) convictions_.push_back({.property = shared_.rules.roots[root].property});
      if (!is_first && detail_ == Detail::Explain) continue;
      if (detail_ == Detail::Explain) evaluation_->stop_listing(root);
      const EvidenceWriter writer = writer_for(root);
      Offender& offender = convictions_.back().nodes.emplace_back(writer.subject(*offence.subject));
      offender.reasons = writer.reasons(offence.reason.get(), offence.subject.get());
      if (offender.value) offender.place = place_;
    }
  }

  EvidenceWriter writer_for(uint32_t root) const {
    return {shared_.rules, program_->properties[shared_.rules.roots[root].property]};
  }

  SharedRules& shared_;
  Pool pool_;
  Evaluation* evaluation_ = nullptr;  // in the pool
  Detail detail_ = Detail::Verdicts;
  const Program* program_ = nullptr;
  Place place_ = 0;
  bool is_counted_ = false;
  std::vector<uint32_t> possible_;
  std::vector<Conviction> convictions_;
  std::map<uint64_t, std::vector<Reason>> reasons_;
  std::optional<uint64_t> over_limit_;
};

}  // namespace

uint64_t draw_hash_seed() {
  uint64_t seed = 0;
  if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) == sizeof seed) return seed;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (std::bit_cast<uint64_t>(&now) ^ now.tv_nsec) * 0x9e3779b97f4a7c15;
}

SharedRules::SharedRules(const ValueCode& code, uint64_t most_bytes) : meter{.limit = most_bytes}, code_(code) {
  std::string_view bytes = code.rules.view();
  decode(rules, bytes);
  matchers_.resize(rules.selectors.size());
  expressions_.resize(rules.expressions.size());
  reads_previous = std::ranges::count(rules.cells, NodeCell::Origin::Previous, &NodeCell::origin) > 0;
  for (uint32_t index = rules.selectors.size(); index-- > 0;) {
    Selector& selector = rules.selectors[index];
    selector.number = index;
    selector.key_width = selector.keys.size() + (has_scope(selector) ? 1 : 0);
    if (selector.by_level) by_level.push_back(index);
    if (selector.way == Selector::Way::Framed) framed.push_back(&selector);
  }
  for (Expr& expr : rules.exprs) {
    if (expr.op != Expr::Op::Read || rules.cells[expr.index].origin != NodeCell::Origin::Own) continue;
    expr.own_field = rules.cells[expr.index].index;
    expr.own_type = rules.cells[expr.index].type;
  }
  rosters = rosters_for(rules);
  for (uint32_t index = 0; index < rules.cells.size(); ++index) {
    if (rules.cells[index].origin == NodeCell::Origin::Return) return_cells.push_back(index);
    if (rules.cells[index].origin == NodeCell::Origin::Eager) eager_cells.push_back(index);
  }
}

ValueRun* SharedRules::make_run() noexcept {
  try {
    return new PooledRun(*this);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

Matcher& SharedRules::matcher(size_t selector) {
  if (!matchers_[selector]) matchers_[selector] = std::make_unique<Matcher>(rules.selectors[selector].pattern, meter);
  return *matchers_[selector];
}

const RegularExpression& SharedRules::expression(size_t index) {
  const std::string& source = rules.expressions[index];
  if (!expressions_[index]) expressions_[index].reset(code_.make_expression(source.data(), source.size()));
  if (!expressions_[index]) throw std::bad_alloc();
  return *expressions_[index];
}

void SharedRules::count_trace(int change) noexcept {
  traces_ += change;
  if (traces_ > 0) return;
  for (std::unique_ptr<Matcher>& each : matchers_) {
    if (each && each->bytes() > meter.limit / 64) each.reset();
  }
}

}  // namespace nwp::runtime::values

namespace nwp::runtime {

ValueEngine* nwp_make_value_engine_v2(const ValueCode* code, uint64_t most_bytes) {
  try {
    return new values::SharedRules(*code, most_bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

Alert nwp_remember_v2(ValueRun* run, EventKind kind, const Value* values, uint64_t tests, Place place) {
  return static_cast<values::PooledRun*>(run)->step(kind, values, tests, place);
}

}  // namespace nwp::runtime
