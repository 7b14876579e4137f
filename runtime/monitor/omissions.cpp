#include "runtime/monitor/omissions.h"

#include <algorithm>

#include "runtime/json/scan.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"
#include "runtime/text/spelling.h"

namespace nwp::runtime {
namespace {

// After so many comparisons, a field's values are taken to be data, and not names.
constexpr uint64_t kMostExamined = 20'000;
constexpr std::string_view kFallbackPrefix = "legacy_";

uint64_t hash_of(const char* text, uint64_t size) {
  uint64_t hash = size;
  const auto mix = [&hash](uint64_t word) { hash = std::rotl((hash ^ word) * 0x9E3779B97F4A7C15, 29); };
  if (size - 4 <= 12) {
    // Most names have these sizes, and this has no branch on which.
    const uint64_t inner = size / 8 * 4;
    mix(load<uint32_t>(text) | uint64_t{load<uint32_t>(text + inner)} << 32);
    mix(load<uint32_t>(text + size - 4 - inner) | uint64_t{load<uint32_t>(text + size - 4)} << 32);
  } else {
    mix(StringHash()({text, size}));
  }
  return hash;
}

std::string_view first_key(const FieldInfo& field) { return field.key.view().substr(0, field.key.view().find(" | ")); }

std::string field_text(const FieldInfo& field) {
  const bool has_own_key = field.key.view() != field.name.view();
  return concat('`', printable(field.name.view()), '`',
                has_own_key ? concat(" (key ", in_quotes(first_key(field)), ')') : "");
}

}  // namespace

Omissions::Omissions(const Program& program) : program_(program) {
  for (uint32_t field = 0; field < program.fields.size; ++field) {
    if (program.fields[field].used != 0) unseen_fields_.push_back(field);
  }
  for (const ComparedText& compared : program.compared_texts) {
    if (compared.by_user == 0) continue;
    if (watches_.empty() || watches_.back().field != compared.field) watches_.push_back({compared.field});
    watches_.back().missing.push_back({&compared});
  }
  for (Watch& watch : watches_) update_sizes(watch);
}

void Omissions::observe(const Value* values, size_t width, size_t count) {
  const auto is_seen = [&](uint32_t field) {
    uint32_t present = 0;
    for (size_t event = 0; event < count; ++event) present |= values[event * width + field].present;
    return present != 0;
  };
  std::erase_if(unseen_fields_, is_seen);
  for (Watch& watch : watches_) observe_texts(watch, values + watch.field, width, count);
  std::erase_if(watches_, [](const Watch& watch) { return watch.missing.empty(); });
}

// Which values matter follows no pattern, so they are picked out first, without a branch.
void Omissions::observe_texts(Watch& watch, const Value* values, size_t width, size_t count) {
  std::array<const Value*, 64> picked;
  for (size_t event = 0; event < count;) {
    size_t picks = 0;
    for (const size_t end = std::min(count, event + picked.size()); event < end; ++event) {
      const Value* value = picked[picks] = values + event * width;
      picks += value->present & watch.sizes >> value->size % 64;
    }
    for (const Value* value : std::span(picked.data(), picks)) {
      const uint64_t hash = hash_of(value->text, value->size);
      if (std::exchange(watch.known[hash % watch.known.size()], hash) != hash)
        examine(watch, {value->text, value->size});
    }
  }
}

void Omissions::examine(Watch& watch, std::string_view value) {
  const auto is_value = [&](const ComparedText& compared) {
    return compared.field == watch.field && compared.text.view() == value;
  };
  watch.examined += watch.missing.size();
  std::erase_if(watch.missing, [&](const MissingText& text) {
    return is_value(*text.compared) || (watch.examined > kMostExamined && text.near.empty());
  });
  for (MissingText& text : watch.missing) {
    // If the rules have both, they mean both.
    if (text.near.empty() && is_near(text.compared->text.view(), value) &&
        std::ranges::none_of(program_.compared_texts, is_value))
      text.near = value;
  }
  update_sizes(watch);
}

void Omissions::update_sizes(Watch& watch) {
  watch.sizes = 0;
  for (const MissingText& text : watch.missing) {
    const size_t slack = text.near.empty() ? kMostSlips : 0;
    watch.sizes |= std::rotl((uint64_t{2} << 2 * slack) - 1, static_cast<int>((text.compared->text.size - slack) % 64));
  }
}

// The library's `legacy_x` reads an older key for `x`. Rules that read both need only one of them.
bool Omissions::has_stand_in(const FieldInfo& unseen) const {
  const std::string_view name = unseen.name.view();
  for (uint32_t index = 0; index < program_.fields.size; ++index) {
    const std::string_view other = program_.fields[index].name.view();
    if (name == concat(kFallbackPrefix, other)) return true;
    if (other == concat(kFallbackPrefix, name) && std::ranges::count(unseen_fields_, index) == 0) return true;
  }
  return false;
}

std::vector<std::string> Omissions::describe_fields(const std::vector<std::string>& keys) const {
  std::vector<std::string> warnings;
  std::vector<const FieldInfo*> others;
  for (const uint32_t index : unseen_fields_) {
    const FieldInfo& field = program_.fields[index];
    if (has_stand_in(field)) continue;
    const auto near = std::ranges::find_if(keys, [&](const std::string& key) {
      const bool is_read =
          std::ranges::any_of(program_.fields, [&](const FieldInfo& other) { return first_key(other) == key; });
      return !is_read && (is_near(first_key(field), key) || key.ends_with(concat('.', first_key(field))));
    });
    if (near == keys.end() || warnings.size() == kMostListed) {
      others.push_back(&field);
    } else {
      warnings.push_back(concat("the field ", field_text(field), " appears nowhere in the input; did you mean the key ",
                                in_quotes(*near), '?'));
    }
  }
  if (others.empty()) return warnings;
  std::vector<std::string> names;
  names.reserve(others.size());
  for (const FieldInfo* field : others) names.push_back(concat('`', printable(field->name.view()), '`'));
  warnings.push_back(concat(others.size() == 1 ? concat("the field ", field_text(*others[0]), " appears")
                                               : concat("the fields ", short_list(names), " appear"),
                            " nowhere in the input; `nwp show` lists the keys that do"));
  return warnings;
}

std::vector<std::string> Omissions::describe_texts() const {
  std::vector<std::string> warnings;
  for (const Watch& watch : watches_) {
    for (const auto& [compared, near] : watch.missing) {
      if (near.empty()) continue;
      warnings.push_back(concat(printable(program_.properties[compared->property].name.view()), ": no event has the ",
                                printable(program_.fields[watch.field].name.view()), ' ',
                                in_quotes(compared->text.view()), "; did you mean ", in_quotes(near), '?'));
    }
  }
  return warnings;
}

}  // namespace nwp::runtime
