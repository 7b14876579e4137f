#include "runtime/values/evidence.h"

#include "runtime/engine/shown.h"
#include "runtime/values/operations.h"

namespace nwp::runtime::values {
namespace {

Value value_of(const Datum& datum, FieldType type) {
  Value value{{}, 0, datum.is_absent() ? 0U : 1U};
  if (value.present != 0 && type == FieldType::String) {
    value.text = datum.text().data();
    value.size = datum.text().size();
  } else {
    value.bits = datum.word();
  }
  return value;
}

std::string_view name_of_total(const Selector& selector) {
  constexpr std::string_view kNames[] = {"", "", "", "distinct", "sum", "min", "max", "avg", "first", "last"};
  return selector.is_count ? "count" : kNames[static_cast<size_t>(selector.result)];
}

}  // namespace

std::string EvidenceWriter::name_of(const LiveNode& live) const {
  for (uint32_t at = 0; at < rules_.cells.size(); ++at) {
    const NodeCell& cell = rules_.cells[at];
    const auto origin = live.has_return && !live.is_call ? NodeCell::Origin::Return : NodeCell::Origin::Own;
    if (cell.origin == origin && cell.index == 0) return shown_text(value_of(live.cells()[at], cell.type));
  }
  return "";
}

Offender EvidenceWriter::node(const LiveNode& live) const {
  Offender result{.event = live.start, .place = live.place, .name = name_of(live)};
  for (const NodeCell::Origin origin : {NodeCell::Origin::Own, NodeCell::Origin::Return}) {
    for (const uint64_t field : property_.fields) {
      const auto cell = std::ranges::find_if(
          rules_.cells, [&](const NodeCell& each) { return each.origin == origin && each.index == field; });
      if (cell == rules_.cells.end()) continue;
      const Datum& held = live.cells()[cell - rules_.cells.begin()];
      if (held.is_absent() || held.kind() >= Datum::Kind::Pending) continue;
      result.values.push_back(
          field_value(field, cell->type, value_of(held, cell->type), origin == NodeCell::Origin::Return));
    }
  }
  const LiveNode* above = live.parent.get();
  for (; !above->is_top() && result.ancestors.calls.size() < kListedCalls; above = above->parent.get()) {
    result.ancestors.calls.push_back({name_of(*above), above->start, above->place});
  }
  std::ranges::reverse(result.ancestors.calls);
  result.ancestors.omitted = above->depth;
  return result;
}

Offender EvidenceWriter::subject(const Clue& clue) const {
  if (const auto* live = dynamic_cast<const LiveNode*>(&clue)) return node(*live);
  const auto& found = static_cast<const ValueClue&>(clue);
  const Selector& selector = found.selector;
  const FieldType type = selector.result == Selector::Result::Distinct ? FieldType::Int : selector.type;
  Offender result;
  if (found.value.is_absent() || found.value.kind() > Datum::Kind::BigInt) return result;
  result.value = field_value(selector.field, type, value_of(found.value, type), false);
  if (found.value.is(Datum::Kind::BigInt))
    result.value->value = operate(Expr::Op::ToFloat, type, found.value, {}).real();
  // A listed value is given whole, since it is what tells one offence from another.
  if (type == FieldType::String && !selector.is_total()) {
    result.value->value = std::string(found.value.text());
    result.value->shortened = false;
  }
  return result;
}

std::vector<Reason> EvidenceWriter::reasons(const Clue* clue, const Clue* known) const {
  std::vector<Reason> all;
  add(clue, 0, known, all);
  return all;
}

void EvidenceWriter::add(const Clue* clue, uint32_t depth, const Clue* known, std::vector<Reason>& into) const {
  if (clue == nullptr || clue == known) return;
  if (const auto* pair = dynamic_cast<const CluePair*>(clue)) {
    for (const Ref<Clue>& part : pair->parts) add(part.get(), depth, known, into);
    return;
  }
  const auto* found = dynamic_cast<const ValueClue*>(clue);
  Reason reason{depth, found == nullptr ? "" : name_of_total(found->selector), subject(*clue)};
  const auto is_same = [&](const Reason& other) {
    return other.depth == depth && other.subject.event == reason.subject.event;
  };
  if (found == nullptr && std::ranges::any_of(into, is_same)) return;
  const bool says_something = found == nullptr || reason.subject.value;
  if (says_something) into.push_back(std::move(reason));
  if (found != nullptr) add(found->reason.get(), depth + (says_something ? 1 : 0), known, into);
}

}  // namespace nwp::runtime::values
