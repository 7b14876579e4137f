#include "runtime/engine/lazy/outlook.h"

#include <ranges>

namespace nwp::runtime {
namespace {

// Each step is a union of relations.
using Steps = std::vector<std::span<const EdgeChunks>>;

void add_steps(const Array<EdgeChunks>& relations, Steps& steps) {
  for (const EdgeChunks& relation : relations) steps.emplace_back(&relation, 1);
}

Antichain antichain_of(const std::vector<Prospect>& prospects, size_t rows) {
  Antichain result;
  for (const Prospect& prospect : prospects) {
    Prospect repeated;
    for (size_t row = 0; row < rows; ++row) {
      repeated.wanted.insert(repeated.wanted.end(), prospect.wanted.begin(), prospect.wanted.end());
      repeated.unwanted.insert(repeated.unwanted.end(), prospect.unwanted.begin(), prospect.unwanted.end());
    }
    result.insert(std::move(repeated));
  }
  return result;
}

}  // namespace

Outlooks::Outlooks(const LazyCode& code) : code_(code), summaries_(code) {
  std::vector<std::vector<EdgeChunks>> calls;
  for (const Array<StackMove>& letter : code.calls) {
    calls.emplace_back();
    for (const StackMove& push : letter) calls.back().push_back(push.relation);
  }
  for (const Way& way : code.ways) {
    finals_.push_back(final_states(way));
    Steps steps(calls.begin(), calls.end());
    add_steps(way.trees, steps);
    endings_.push_back(close(antichain_of({finals_.back()}, 1), 0, steps, summaries_.width()));
    steps.erase(steps.begin(), steps.begin() + calls.size());
    add_steps(code.strays, steps);
    top_level_.push_back(close(antichain_of(endings_.back(), 1), 0, steps, summaries_.width()));
  }
}

Prospect Outlooks::final_states(const Way& way) const {
  Prospect result{Bits(summaries_.width()), Bits(summaries_.width())};
  for (uint64_t state = way.first_wanted; state < way.end; ++state) {
    Bits& side = state < way.first_unwanted ? result.wanted : result.unwanted;
    side[state / 64] |= code_.final[state / 64] & uint64_t{1} << state % 64;
  }
  return result;
}

uint32_t Outlooks::outcome(Row states) const {
  for (size_t way = 0; way < finals_.size(); ++way) {
    if (intersect(states, finals_[way].wanted) && !intersect(states, finals_[way].unwanted)) {
      return code_.ways[way].outcome;
    }
  }
  return 0;
}

uint32_t Outlooks::possible(const Outlook& outlook, const LazyCode& code, Row rows) {
  const auto fits = [&](const Prospect& one) { return intersect(rows, one.wanted) && !intersect(rows, one.unwanted); };
  uint32_t outcomes = 0;
  for (size_t way = 0; way < outlook.size(); ++way) {
    if ((outcomes & code.ways[way].outcome) == 0 && std::ranges::any_of(outlook[way], fits)) {
      outcomes |= code.ways[way].outcome;
    }
  }
  return outcomes;
}

Bits Outlooks::before(const Bits& rows, std::span<const EdgeChunks> relations) const {
  Bits result(rows.size());
  for (size_t at = 0; at < rows.size(); at += summaries_.width()) {
    const Row row = Row(rows).subspan(at, summaries_.width());
    if (!intersect(row, row)) continue;
    for (const EdgeChunks& relation : relations) add_preimage(row, relation, result.data() + at);
  }
  return result;
}

// States are numbered as they were reached, so going through the edges backwards takes few rounds.
void Outlooks::saturate(Bits& rows, std::span<const EdgeChunks> relations) const {
  for (size_t at = 0; at < rows.size(); at += summaries_.width()) {
    uint64_t* row = rows.data() + at;
    for (bool grew = true; std::exchange(grew, false);) {
      for (const EdgeChunks& relation : relations) {
        for (const EdgeChunk& chunk : std::views::reverse(std::span(relation.data, relation.size))) {
          const uint64_t bit = uint64_t{1} << chunk.from % 64;
          if ((row[chunk.word] & chunk.mask) == 0 || (row[chunk.from / 64] & bit) != 0) continue;
          row[chunk.from / 64] |= bit;
          grew = true;
        }
      }
    }
  }
}

std::vector<Prospect> Outlooks::close(Antichain found, size_t first_new, const Steps& steps, size_t words) const {
  uint64_t work = 0;
  for (size_t index = first_new; index < found.indices(); ++index) {
    for (size_t at = 0; at < steps.size() && found.is_live(index); ++at) {
      Prospect earlier{before(found[index].wanted, steps[at]), before(found[index].unwanted, steps[at])};
      // With no unwanted run left to lose, the step can be repeated at once as often as it helps.
      if (is_empty(earlier.unwanted)) saturate(earlier.wanted, steps[at]);
      found.insert(std::move(earlier));
      work += found.take_work() + 64 * words;
    }
    if (work > kMostWork) return {{Bits(words, ~uint64_t{0}), Bits(words)}};
  }
  return found.take_sorted();
}

Outlook Outlooks::inside(const Outlook& outer, const RunPairs& left, uint32_t call, const RunPairs& inner) const {
  const size_t width = summaries_.width();
  Bits leaving(width);
  const auto before_return = [&](const Bits& after, uint64_t exit) {
    Bits result(inner.rows.size());
    for_each_symbol(code_.calls[call], code_.returns[exit], [&](const EdgeChunks& push, const EdgeChunks& pop) {
      for (size_t at = 0; at < left.entries.size(); ++at) {
        const Row target = summaries_.row(after, at);
        if (!intersect(target, target)) continue;
        bool known = false;
        summaries_.for_each_entry(summaries_.row(left.rows, at), push, inner, [&](size_t entry) {
          if (!std::exchange(known, true)) {
            std::ranges::fill(leaving, 0);
            add_preimage(target, pop, leaving.data());
          }
          for (size_t word = 0; word < width; ++word) result[entry * width + word] |= leaving[word];
        });
      }
    });
    return result;
  };

  Outlook result;
  for (size_t way = 0; way < outer.size(); ++way) {
    Antichain found = antichain_of(endings_[way], inner.entries.size());
    const size_t first_new = found.indices();
    for (const uint64_t exit : code_.returns_of_call[call]) {
      for (const Prospect& after : outer[way]) {
        found.insert({before_return(after.wanted, exit), before_return(after.unwanted, exit)});
      }
    }
    Steps steps;
    add_steps(code_.ways[way].trees, steps);
    result.push_back(close(std::move(found), first_new, steps, inner.rows.size()));
  }
  return result;
}

}  // namespace nwp::runtime
