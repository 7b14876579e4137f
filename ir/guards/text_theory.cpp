#include <set>

#include "ir/guards/theory.h"

namespace nwp::ir {
namespace {

// Slots that the cube makes equal, and what it asks of their one value.
struct Group {
  std::vector<std::string> required;
  std::set<std::string> excluded;
  Words tests;
  std::set<size_t> different;
};

class TextTheory final : public Theory {
 public:
  explicit TextTheory(Guards& guards) : guards_(guards) {}

  bool consistent(Cube cube) override {
    Label unused;
    return solve(cube, unused);
  }

  bool solve(Cube cube, Label& label) override {
    const std::map<Slot, size_t> group_of = join_equal_slots(cube);
    const std::vector<Group> groups = gather(cube, group_of);
    std::vector<std::vector<std::string>> options;
    for (size_t at = 0; at < groups.size(); ++at) {
      if (groups[at].different.contains(at)) return false;
      options.push_back(candidates(groups[at], groups[at].different.size() + 1));
      if (options.back().empty()) return false;
    }
    std::vector<std::string> chosen;
    if (!choose(groups, options, chosen)) return false;
    for (const auto& [slot, group] : group_of) label.values[slot] = chosen[group];
    return true;
  }

  std::optional<Guard> eliminate(Cube cube, Slot slot) override {
    const TermId own = guards_.term(slot);
    Words alone;
    Words others;
    size_t differences = 0;
    for (const Literal part : cube) {
      const Atom& atom = guards_[atom_of(part)];
      const std::vector<Slot>& read = guards_.slots(atom_of(part));
      if (std::ranges::find(read, slot) == read.end()) {
        others.push_back(part);
      } else if (atom.kind == Atom::Kind::Equal && is_positive(part)) {
        return instantiate(guards_, cube, slot, atom.left == own ? atom.right : atom.left);
      } else if (read.size() == 1) {
        alone.push_back(part);
      } else {
        ++differences;
      }
    }
    // With more values to choose from than slots to differ from, one is always left.
    const std::vector<std::string> values = candidates(gather(alone, {{slot, 0}})[0], differences + 1);
    if (values.size() > differences) return guards_.of(others);
    Guard result = kNever;
    for (const std::string& value : values) {
      result = guards_.either(result, instantiate(guards_, cube, slot, guards_.term(Value(value))));
    }
    return result;
  }

 private:
  std::map<Slot, size_t> join_equal_slots(Cube cube) const {
    std::map<Slot, size_t> group_of;
    for (const Slot slot : slots_of(guards_, cube)) group_of.emplace(slot, group_of.size());
    for (const Literal part : cube) {
      const std::vector<Slot>& read = guards_.slots(atom_of(part));
      if (!is_positive(part) || read.size() != 2) continue;
      const size_t kept = group_of[read[0]];
      const size_t merged = group_of[read[1]];
      for (auto& [slot, group] : group_of) group = group == merged ? kept : group;
    }
    return group_of;
  }

  std::vector<Group> gather(Cube cube, const std::map<Slot, size_t>& group_of) const {
    guards_.budget().spend(40 * cube.size());
    std::vector<Group> groups(group_of.size());
    for (const Literal part : cube) {
      const Atom& atom = guards_[atom_of(part)];
      const std::vector<Slot>& read = guards_.slots(atom_of(part));
      const size_t first = group_of.at(read[0]);
      if (atom.kind == Atom::Kind::Passes) {
        groups[first].tests.push_back(literal(AtomId(atom.index), is_positive(part)));
      } else if (read.size() == 1 && is_positive(part)) {
        groups[first].required.push_back(guards_.terms()[atom.right].text);
      } else if (read.size() == 1) {
        groups[first].excluded.insert(guards_.terms()[atom.right].text);
      } else if (!is_positive(part)) {
        groups[first].different.insert(group_of.at(read[1]));
        groups[group_of.at(read[1])].different.insert(first);
      }
    }
    return groups;
  }

  const TextAutomaton& automaton(Literal test) const { return guards_.automaton({.index = atom_of(test).index}); }

  const TextAutomaton& language(Words tests) {
    sort_unique(tests);
    if (const auto found = languages_.find(tests); found != languages_.end()) return found->second;
    if (tests.empty()) return languages_[tests] = all_text(guards_.budget());
    const TextAutomaton& wider = language({tests.begin(), tests.end() - 1});
    TextAutomaton narrower = restrict_text(wider, automaton(tests.back()), is_positive(tests.back()), guards_.budget());
    remembered_ += 4 * narrower.classes.table.size() + sizeof(TextAutomaton);
    if (remembered_ > kMostRemembered) {
      languages_.clear();
      remembered_ = 0;
    }
    return languages_[tests] = std::move(narrower);
  }

  // `count` values that the group may take, or all if there are fewer.
  std::vector<std::string> candidates(const Group& group, size_t count) {
    if (group.required.empty()) {
      // Few of the excluded strings are among the first members, so look at a few before looking at enough.
      for (size_t asked = count;; asked *= 2) {
        std::vector<std::string> values = some_members(language(group.tests), asked, guards_.budget());
        const bool exhausted = values.size() < asked;
        std::erase_if(values, [&](const std::string& value) { return group.excluded.contains(value); });
        if (exhausted || values.size() >= count) return values;
      }
    }
    const std::string& value = group.required[0];
    const bool fits = std::ranges::count(group.required, value) == std::ssize(group.required) &&
                      !group.excluded.contains(value) && std::ranges::all_of(group.tests, [&](Literal test) {
                        return automaton(test).accepts(value) == is_positive(test);
                      });
    return fits ? std::vector{value} : std::vector<std::string>{};
  }

  bool choose(const std::vector<Group>& groups, const std::vector<std::vector<std::string>>& options,
              std::vector<std::string>& chosen) const {
    const size_t at = chosen.size();
    if (at == groups.size()) return true;
    for (const std::string& value : options[at]) {
      guards_.budget().spend(20);
      const auto clashes = [&](size_t other) { return other < at && chosen[other] == value; };
      if (std::ranges::any_of(groups[at].different, clashes)) continue;
      chosen.push_back(value);
      if (choose(groups, options, chosen)) return true;
      chosen.pop_back();
    }
    return false;
  }

  static constexpr size_t kMostRemembered = size_t{64} << 20;

  Guards& guards_;
  std::map<Words, TextAutomaton> languages_;  // by tests, each the number of an automaton with a sign
  size_t remembered_ = 0;
};

}  // namespace

std::unique_ptr<Theory> make_text_theory(Guards& guards) { return std::make_unique<TextTheory>(guards); }

}  // namespace nwp::ir
