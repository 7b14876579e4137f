#include "passes/monitor/tree_relations.h"

#include <array>
#include <bit>
#include <map>
#include <queue>

#include "runtime/engine/antichain.h"

namespace nwp::passes {

using namespace ir;
using runtime::Antichain;
using runtime::Bits;
using runtime::Prospect;

namespace {

// Unlike std::popcount, this is no library call on a processor of unknown age.
uint64_t count_bits(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}

// Relations on a range of states, as square matrices of bits.
class Matrices {
 public:
  Matrices(uint32_t first, uint32_t end, Budget& budget)
      : first_(first), size_(end - first), width_((size_ + 63) / 64), budget_(budget) {}

  size_t bytes() const { return size_t{8} * size_ * width_; }
  bool covers(uint32_t state) const { return state - first_ < size_; }
  Bits zero() const {
    budget_.spend(20 + size_t{size_} * width_ / 2);
    return Bits(size_t{size_} * width_);
  }

  Bits of(const LazyMachine::Edges& relation) const {
    Bits result = zero();
    for (const auto [from, to] : relation) {
      if (covers(from))
        result[size_t{from - first_} * width_ + (to - first_) / 64] |= uint64_t{1} << (to - first_) % 64;
    }
    return result;
  }

  void add_edges(const Bits& matrix, LazyMachine::Edges& relation) const {
    for (uint32_t row = 0; row < size_; ++row) {
      for_each_in_row(matrix, row, [&](uint32_t column) { relation.push_back({first_ + row, first_ + column}); });
    }
  }

  void add_product(const Bits& left, const Bits& right, Bits& into) const {
    uint64_t edges = 0;
    for (const uint64_t word : left) edges += count_bits(word);
    budget_.spend((size_ + edges) * width_ / 2);
    if (width_ == 1 && 16 * edges > size_t{size_} * size_) return add_dense_product(left, right, into);
    for (uint32_t row = 0; row < size_; ++row) {
      uint64_t* target = &into[size_t{row} * width_];
      for_each_in_row(left, row, [&](uint32_t middle) {
        const uint64_t* source = &right[size_t{middle} * width_];
        for (uint32_t word = 0; word < width_; ++word) target[word] |= source[word];
      });
    }
  }

  Bits product(const Bits& left, const Bits& right) const {
    Bits result = zero();
    add_product(left, right, result);
    return result;
  }

 private:
  // Takes four rows of `right` at a time, from a table of their unions, so that no branch depends on a bit.
  void add_dense_product(const Bits& left, const Bits& right, Bits& into) const {
    constexpr uint32_t kRows = 4;
    constexpr uint32_t kUnions = 1 << kRows;
    uint64_t unions[64 / kRows][kUnions];
    const uint32_t groups = (size_ + kRows - 1) / kRows;
    for (uint32_t group = 0; group < groups; ++group) {
      unions[group][0] = 0;
#pragma GCC unroll 4
      for (uint32_t row = 0; row < kRows; ++row) {
        const uint64_t added = right[std::min(group * kRows + row, size_ - 1)];
#pragma GCC unroll 8
        for (uint32_t fewer = 0; fewer < 1U << row; ++fewer)
          unions[group][fewer | 1 << row] = unions[group][fewer] | added;
      }
    }
    for (uint32_t row = 0; row < size_; ++row) {
      uint64_t bits = left[row];
      uint64_t reached = 0;
      for (uint32_t group = 0; group < groups; ++group, bits >>= kRows) reached |= unions[group][bits % kUnions];
      into[row] |= reached;
    }
  }

  template <class Visit>
  void for_each_in_row(const Bits& matrix, uint32_t row, const Visit& visit) const {
    for (uint32_t word = 0; word < width_; ++word) {
      for (uint64_t bits = matrix[size_t{row} * width_ + word]; bits != 0; bits &= bits - 1) {
        visit(64 * word + std::countr_zero(bits));
      }
    }
  }

  uint32_t first_;
  uint32_t size_;
  uint32_t width_;
  Budget& budget_;
};

class Saturation {
 public:
  Saturation(const LazyMachine& machine, const LazyMachine::Way& way, Budget& budget)
      : machine_(machine),
        budget_(budget),
        wanted_(way.first_wanted, way.first_unwanted, budget),
        unwanted_(way.first_unwanted, way.end, budget),
        calls_(by_symbol(machine.calls)),
        returns_(by_symbol(machine.returns)) {}

  std::vector<LazyMachine::Edges> run() {
    // A hedge matters only from the states that a call enters.
    LazyMachine::Edges entries;
    for (const auto& moves : machine_.calls) {
      for (const LazyMachine::StackMove& move : moves) {
        for (const LazyMachine::Edge edge : move.relation) entries.push_back({edge.to, edge.to});
      }
    }
    for (const LazyMachine::Edges& event : machine_.events) add(kTree, of(event));
    add(kHedge, of(entries));
    while (!waiting_.empty()) {
      const auto [weight, sort, index] = waiting_.top();
      waiting_.pop();
      if (found_[sort].is_live(index)) combine(sort, index);
    }

    std::vector<LazyMachine::Edges> relations;
    for (const Prospect& tree : found_[kTree].take_sorted()) {
      wanted_.add_edges(tree.wanted, relations.emplace_back());
      unwanted_.add_edges(tree.unwanted, relations.back());
    }
    return relations;
  }

 private:
  static constexpr int kHedge = 0;
  static constexpr int kTree = 1;
  using BySymbol = std::map<uint32_t, Prospect>;

  Prospect of(const LazyMachine::Edges& relation) const { return {wanted_.of(relation), unwanted_.of(relation)}; }
  Prospect product(const Prospect& left, const Prospect& right) const {
    return {wanted_.product(left.wanted, right.wanted), unwanted_.product(left.unwanted, right.unwanted)};
  }

  std::vector<BySymbol> by_symbol(const std::vector<std::vector<LazyMachine::StackMove>>& letters) {
    std::vector<BySymbol> result;
    for (const auto& moves : letters) {
      result.emplace_back();
      for (const auto& [symbol, relation] : moves) {
        if (!wanted_.covers(relation[0].from) && !unwanted_.covers(relation[0].from)) continue;
        budget_.hold(++constants_ * (wanted_.bytes() + unwanted_.bytes()));
        result.back()[symbol] = of(relation);
      }
    }
    return result;
  }

  // Small relations go first: they outdo the large ones before those are combined with anything.
  void add(int sort, Prospect prospect) {
    Antichain& found = found_[sort];
    const bool added = found.insert(std::move(prospect));
    budget_.spend(found.take_work());
    if (!added) return;
    budget_.hold((constants_ + found.size()) * (wanted_.bytes() + unwanted_.bytes()) + 100 * found.indices());
    uint32_t weight = 0;
    for (const uint64_t word : found[found.indices() - 1].unwanted) weight += count_bits(word);
    waiting_.emplace(weight, sort, found.indices() - 1);
  }

  void combine(int sort, size_t index) {
    const Prospect own = found_[sort][index];
    std::erase_if(done_[1 - sort], [&](size_t other) { return !found_[1 - sort].is_live(other); });
    for (const size_t other : done_[1 - sort]) {
      if (!found_[1 - sort].is_live(other)) continue;
      add(kHedge, sort == kHedge ? product(own, found_[kTree][other]) : product(found_[kHedge][other], own));
    }
    done_[sort].push_back(index);
    if (sort == kTree) return;

    for (size_t call = 0; call < calls_.size(); ++call) {
      BySymbol entered;
      for (const auto& [symbol, relation] : calls_[call]) entered[symbol] = product(relation, own);
      for (const uint32_t letter : machine_.returns_of_call[call]) {
        Prospect tree{wanted_.zero(), unwanted_.zero()};
        for (const auto& [symbol, before] : entered) {
          const auto exit = returns_[letter].find(symbol);
          if (exit == returns_[letter].end()) continue;
          wanted_.add_product(before.wanted, exit->second.wanted, tree.wanted);
          unwanted_.add_product(before.unwanted, exit->second.unwanted, tree.unwanted);
        }
        add(kTree, std::move(tree));
      }
    }
  }

  using Waiting = std::tuple<uint32_t, int, size_t>;

  const LazyMachine& machine_;
  Budget& budget_;
  Matrices wanted_;
  Matrices unwanted_;
  size_t constants_ = 0;
  std::vector<BySymbol> calls_;
  std::vector<BySymbol> returns_;
  std::array<Antichain, 2> found_;
  std::array<std::vector<size_t>, 2> done_;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting_;
};

}  // namespace

std::vector<LazyMachine::Edges> minimal_tree_relations(const LazyMachine& machine, const LazyMachine::Way& way,
                                                       Budget& budget) {
  return Saturation(machine, way, budget).run();
}

}  // namespace nwp::passes
