#include "ir/text/text_automaton.h"

#include <unicode/utf8.h>

#include <bitset>
#include <map>
#include <numeric>

#include "ir/regex.h"

namespace nwp::ir {
namespace {

// Builds an automaton over bytes. The test of an edge is a range of bytes: the lowest, plus 256 times the highest.
class ByteNfa {
 public:
  explicit ByteNfa(Budget& budget) : budget_(budget) {}

  uint32_t add_state() { return nfa_.add_state(budget_); }

  void link_bytes(uint32_t from, uint8_t low, uint8_t high, uint32_t to) {
    nfa_.link(from, low | high << 8, to);
    class_starts_.set(low).set(high + 1);
  }

  void link_text(uint32_t from, std::string_view text, uint32_t to) {
    for (const char byte : text) {
      const uint32_t next = add_state();
      link_bytes(from, byte, byte, next);
      from = next;
    }
    nfa_.link(from, WordNfa::kFree, to);
  }

  void link(uint32_t from, const Regex& regex, uint32_t to) {
    switch (regex.op) {
      case Regex::Op::Chars:
        for (const CharSet::Range& range : regex.chars.ranges()) link_chars(from, range.first, range.last, to);
        return;
      case Regex::Op::Sequence:
        for (const Regex& part : regex.parts) {
          const uint32_t next = add_state();
          link(from, part, next);
          from = next;
        }
        return nfa_.link(from, WordNfa::kFree, to);
      case Regex::Op::Choice:
        for (const Regex& part : regex.parts) link(from, part, to);
        return;
      case Regex::Op::Repeat:
        return nfa_.repeat(
            from, to, regex.least, regex.most, [&](uint32_t start, uint32_t end) { link(start, regex.parts[0], end); },
            budget_);
      case Regex::Op::AtStart:
        return nfa_.link(from, WordNfa::kAtStart, to);
      case Regex::Op::AtEnd:
        return nfa_.link(from, WordNfa::kAtEnd, to);
    }
  }

  void link_chars(uint32_t from, char32_t first, char32_t last, uint32_t to) {
    const auto split_after = [&](char32_t middle) {
      link_chars(from, first, middle, to);
      link_chars(from, middle + 1, last, to);
    };
    // Each length of encoding, and the surrogates, are ranges of their own.
    for (const char32_t edge : {0x7f, 0x7ff, 0xd7ff, 0xdfff, 0xffff}) {
      if (first <= edge && edge < last) return split_after(edge);
    }
    if (U_IS_SURROGATE(first)) return;
    // Split until the range is a product of one range for each byte.
    const int length = U8_LENGTH(first);
    for (int trailing = 1; trailing < length; ++trailing) {
      const char32_t mask = (1U << 6 * trailing) - 1;
      if ((first & ~mask) == (last & ~mask)) continue;
      if ((first & mask) != 0) return split_after(first | mask);
      if ((last & mask) != mask) return split_after((last & ~mask) - 1);
    }
    const std::array<uint8_t, 4> low = encoded(first);
    const std::array<uint8_t, 4> high = encoded(last);
    for (int at = length - 1; at > 0; --at) {
      const auto [tail, added] = tails_.try_emplace({low[at], high[at], to}, 0);
      if (added) link_bytes(tail->second = add_state(), low[at], high[at], to);
      to = tail->second;
    }
    link_bytes(from, low[0], high[0], to);
  }

  TextAutomaton finish() const {
    TextAutomaton result;
    std::vector<uint8_t> samples;
    for (int byte = 0; byte < 256; ++byte) {
      if (byte == 0 || class_starts_[byte]) samples.push_back(byte);
      result.class_of[byte] = samples.size() - 1;
    }
    const auto passes = [&](uint32_t test, uint32_t letter) {
      return (test & 0xff) <= samples[letter] && samples[letter] <= test >> 8;
    };
    result.classes = determinize(nfa_, samples.size(), passes, budget_);
    return result;
  }

 private:
  static std::array<uint8_t, 4> encoded(char32_t character) {
    std::array<uint8_t, 4> bytes{};
    int length = 0;
    U8_APPEND_UNSAFE(bytes, length, character);
    return bytes;
  }

  Budget& budget_;
  WordNfa nfa_;
  std::bitset<257> class_starts_;
  std::map<std::array<uint32_t, 3>, uint32_t> tails_;
};

// The fewest bytes that lead from each state to acceptance, or kNone.
Words distances_to_acceptance(const WordAutomaton& automaton) {
  std::vector<Words> sources(automaton.states());
  Words distance(automaton.states(), kNone);
  Words queue;
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    for (uint32_t letter = 0; letter < automaton.letters; ++letter) {
      sources[automaton.next(state, letter)].push_back(state);
    }
    if (automaton.accepting[state]) {
      distance[state] = 0;
      queue.push_back(state);
    }
  }
  for (size_t at = 0; at < queue.size(); ++at) {
    for (const uint32_t source : sources[queue[at]]) {
      if (distance[source] != kNone) continue;
      distance[source] = distance[queue[at]] + 1;
      queue.push_back(source);
    }
  }
  return distance;
}

std::array<uint8_t, 256> bytes_by_readability() {
  std::array<uint8_t, 256> bytes{};
  std::iota(bytes.begin(), bytes.end(), 0);
  std::ranges::stable_sort(bytes, {}, [](uint8_t byte) {
    if (byte >= 'a' && byte <= 'z') return 0;
    if ((byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9')) return 1;
    if (byte >= ' ' && byte <= '~') return 2;
    return byte >= 0xa1 && byte != 0xc2 ? 3 : 4;
  });
  return bytes;
}

}  // namespace

bool TextAutomaton::accepts(std::string_view text) const {
  uint32_t state = 0;
  for (const char byte : text) state = next(state, byte);
  return classes.accepting[state];
}

TextAutomaton all_text(Budget& budget) { return text_automaton(TextTest::Matches, ".*", budget); }

TextAutomaton text_automaton(TextTest test, std::string_view argument, Budget& budget) {
  ByteNfa nfa(budget);
  const uint32_t start = nfa.add_state();
  nfa.link_text(0, "", start);
  if (test == TextTest::Matches) {
    nfa.link(start, parse_regex(argument), 1);
  } else {
    if (test != TextTest::StartsWith) nfa.link_bytes(start, 0, 255, start);
    nfa.link_text(start, argument, 1);
    if (test != TextTest::EndsWith) nfa.link_bytes(1, 0, 255, 1);
  }
  return nfa.finish();
}

TextAutomaton restrict_text(const TextAutomaton& left, const TextAutomaton& right, bool wanted, Budget& budget) {
  TextAutomaton result;
  Interner classes(budget);
  for (int byte = 0; byte < 256; ++byte) {
    result.class_of[byte] = classes.intern({left.class_of[byte], right.class_of[byte]});
  }
  WordAutomaton product{.letters = classes.size()};
  Interner pairs(budget);
  pairs.intern({0, 0});
  for (uint32_t state = 0; state < pairs.size(); ++state) {
    const Words pair = pairs.copy(state);
    budget.hold(4 * product.table.size());
    product.accepting.push_back(left.classes.accepting[pair[0]] && right.classes.accepting[pair[1]] == wanted);
    for (uint32_t letter = 0; letter < classes.size(); ++letter) {
      product.table.push_back(pairs.intern(
          {left.classes.next(pair[0], classes[letter][0]), right.classes.next(pair[1], classes[letter][1])}));
    }
  }
  result.classes = minimize(product, budget);
  return result;
}

std::vector<std::string> some_members(const TextAutomaton& automaton, size_t count, Budget& budget) {
  static const std::array<uint8_t, 256> kBytes = bytes_by_readability();
  budget.spend(4 * automaton.classes.table.size());
  const Words distance = distances_to_acceptance(automaton.classes);

  // Prefixes wait in lists by the length of their shortest completion, and each list is searched depth first.
  struct Prefix {
    uint32_t state;
    uint32_t shorter;
    uint32_t length;
    char byte;
  };
  std::vector<Prefix> prefixes{{0, kNone, 0, 0}};
  std::map<uint32_t, Words> waiting;
  if (distance[0] != kNone) waiting[distance[0]].push_back(0);
  std::vector<std::string> members;
  while (!waiting.empty() && members.size() < count) {
    const uint32_t current = waiting.begin()->second.back();
    waiting.begin()->second.pop_back();
    if (waiting.begin()->second.empty()) waiting.erase(waiting.begin());
    const Prefix prefix = prefixes[current];
    if (distance[prefix.state] == 0 && current != 0) {
      std::string& text = members.emplace_back(prefix.length, '\0');
      for (uint32_t at = current; at != 0; at = prefixes[at].shorter) text[prefixes[at].length - 1] = prefixes[at].byte;
    }
    budget.spend(1000);
    budget.hold(prefixes.size() * (sizeof(Prefix) + 4));
    for (auto byte = kBytes.rbegin(); byte != kBytes.rend(); ++byte) {
      const uint32_t state = automaton.next(prefix.state, *byte);
      if (distance[state] == kNone) continue;
      waiting[prefix.length + 1 + distance[state]].push_back(prefixes.size());
      prefixes.push_back({state, current, prefix.length + 1, static_cast<char>(*byte)});
    }
  }
  if (members.size() < count && distance[0] == 0) members.emplace_back();
  return members;
}

}  // namespace nwp::ir
