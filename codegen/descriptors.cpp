#include "codegen/descriptors.h"

namespace nwp::codegen {

using namespace ir;

namespace {

template <class T, class Items, class Describe>
Record list_of(const Items& items, Globals& globals, const Describe& describe) {
  std::vector<Record> records;
  records.reserve(items.size());
  for (const auto& item : items) records.push_back(describe(item));
  return globals.array<T>(records);
}

template <class T>
Record plain_array(const std::vector<T>& items, Globals& globals) {
  const std::string_view bytes(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
  return Record().pointer(globals.bytes(bytes)).number(items.size());
}

Record describe_relation(const LazyMachine::Edges& edges, Globals& globals) {
  return plain_array(chunks_of(edges), globals);
}

Operand describe_lazy(const LazyMachine& machine, Globals& globals) {
  const auto [initial, final] = state_bits(machine);
  const auto relations = [&](const std::vector<LazyMachine::Edges>& all) {
    return list_of<runtime::EdgeChunks>(all, globals,
                                        [&](const auto& edges) { return describe_relation(edges, globals); });
  };
  const auto way = [&](const LazyMachine::Way& one) {
    return Record()
        .number(one.outcome)
        .number(one.first_wanted)
        .number(one.first_unwanted)
        .number(one.end)
        .add(relations(one.trees));
  };
  const auto letter = [&](const std::vector<LazyMachine::StackMove>& moves) {
    return list_of<runtime::StackMove>(moves, globals, [&](const LazyMachine::StackMove& move) {
      return Record().number(move.symbol).add(describe_relation(move.relation, globals));
    });
  };
  const auto letters = [&](const Words& all) {
    return plain_array(std::vector<uint64_t>(all.begin(), all.end()), globals);
  };
  Record code = plain_array(initial, globals);
  code.add(plain_array(final, globals));
  code.add(list_of<runtime::Way>(machine.ways, globals, way));
  code.add(relations(machine.events));
  code.add(relations(machine.strays));
  code.add(list_of<runtime::Array<runtime::StackMove>>(machine.calls, globals, letter));
  code.add(list_of<runtime::Array<runtime::StackMove>>(machine.returns, globals, letter));
  code.add(list_of<runtime::Array<uint64_t>>(machine.returns_of_call, globals, letters));
  return globals.record(code);
}

Record describe_machine(const MachineLayout& unit, size_t index, ModuleParts& module) {
  static const Machine kNoMachine;
  const Machine& machine = unit.machine != nullptr ? *unit.machine : kNoMachine;
  Record record;
  record.number(static_cast<uint64_t>(unit.role)).number(unit.property).number(unit.number);
  record.pointer(unit.lazy != nullptr ? describe_lazy(*unit.lazy, module.globals) : "null");
  using Operation = runtime::MachineCode::Operation;
  static const std::map<Formula::Op, Operation> kOperations = {{Formula::Op::Not, Operation::Not},
                                                               {Formula::Op::And, Operation::And},
                                                               {Formula::Op::Or, Operation::Or},
                                                               {Formula::Op::Iff, Operation::Iff}};
  const bool combines = unit.combination != nullptr;
  record.number(static_cast<uint64_t>(combines ? kOperations.at(unit.combination->op) : Operation::None));
  record.number(unit.first_operand).number(combines ? unit.combination->operands.size() : 0);
  for (const Frame::Cell cell : {module.frame.hedge(index), module.frame.context(index)}) {
    record.number(cell.offset).number(cell.width);
  }
  record.number(machine.automaton.hedges()).number(machine.automaton.trees).number(machine.automaton.letters.size());
  for (const NumberTable* table : {&unit.closed, &unit.closed_if_asked, &unit.appended}) {
    record.pointer(table->global(module.globals)).number(table->width());
  }
  for (const std::vector<Outcome>* outcomes : {&machine.automaton.outcomes, &machine.contexts.possible}) {
    record.pointer(module.globals.bytes({reinterpret_cast<const char*>(outcomes->data()), outcomes->size()}));
  }
  return record;
}

Record describe_part(const PartPlan& part, Globals& globals) {
  Record record = globals.text(part.text);
  record.add(globals.text(part.inner_text));
  record.add(
      list_of<runtime::Text>(part.comments, globals, [&](const std::string& text) { return globals.text(text); }));
  record.add(list_of<int64_t>(part.duration_bounds, globals, [](int64_t bound) { return Record().number(bound); }));
  return record.number(part.reads_children)
      .number(part.reads_parent)
      .number(part.reads_ancestors)
      .number(part.reads_siblings);
}

Record describe_property(const PropertyPlan& property, ModuleParts& module) {
  Globals& globals = module.globals;
  const auto position = [&](FieldId field) {
    return Record().number(std::ranges::find(module.fields, field) - module.fields.begin());
  };
  Record record = globals.text(property.name);
  record.add(globals.text(property.description));
  record.add(globals.text(property.file)).number(property.line);
  record.add(list_of<runtime::RulePart>(property.parts, globals,
                                        [&](const PartPlan& part) { return describe_part(part, globals); }));
  record.add(list_of<uint64_t>(property.fields, globals, position));
  record.number(property.about_order).number(property.has_offenders).number(!property.offenders.empty());
  record.number(property.compares_times);
  return record.add(
      list_of<runtime::Text>(property.tallies, globals, [&](const auto& tally) { return globals.text(tally.text); }));
}

}  // namespace

StateBits state_bits(const LazyMachine& machine) {
  std::vector<uint64_t> initial(machine.final.size() / 64 + 1);
  std::vector<uint64_t> final = initial;
  for (const uint32_t state : machine.initial) initial[state / 64] |= uint64_t{1} << state % 64;
  for (size_t state = 0; state < machine.final.size(); ++state)
    final[state / 64] |= uint64_t{machine.final[state]} << state % 64;
  return {std::move(initial), std::move(final)};
}

std::vector<runtime::EdgeChunk> chunks_of(LazyMachine::Edges edges) {
  std::ranges::sort(edges);
  std::vector<runtime::EdgeChunk> chunks;
  for (const auto [from, to] : edges) {
    if (chunks.empty() || chunks.back().from != from || chunks.back().word != to / 64)
      chunks.push_back({from, to / 64, 0});
    chunks.back().mask |= uint64_t{1} << to % 64;
  }
  return chunks;
}

Operand describe_code(const std::vector<MachineLayout>& units, ModuleParts& module) {
  std::vector<Record> machines;
  machines.reserve(units.size());
  for (size_t index = 0; index < units.size(); ++index)
    machines.push_back(describe_machine(units[index], index, module));
  const auto kept = [&](FieldId field) {
    const auto found = module.frame.values.find({field, Source::Own});
    const Frame::KeptSlot place = found == module.frame.values.end() ? Frame::KeptSlot() : found->second;
    return Record().number(place.value).number(place.buffer);
  };
  const bool any_lazy = std::ranges::any_of(units, [](const MachineLayout& unit) { return unit.lazy != nullptr; });
  Record code;
  code.pointer("@nwp.step_call").pointer("@nwp.step_return").pointer("@nwp.step_event").pointer("@nwp.pending_letters");
  code.pointer(any_lazy ? "@nwp1_make_lazy_engine" : "null");
  code.add(module.globals.array<runtime::MachineCode>(machines));
  code.number(units.size() - std::ranges::count_if(units, &MachineLayout::is_query));
  code.number(std::ranges::count(units, MachineLayout::Role::Property, &MachineLayout::role));
  code.number(module.frame.bytes()).number(module.frame.first_buffer());
  code.add(list_of<runtime::KeptField>(module.fields, module.globals, kept));
  return module.globals.record(code);
}

Record describe_program(const Plan& plan, const Operand& code, ModuleParts& module) {
  Globals& globals = module.globals;
  const auto field = [&](FieldId id) {
    const Field& own = module.guards.fields()[id.index];
    Record record = globals.text(own.name);
    return record.add(globals.text(own.key))
        .number(static_cast<uint64_t>(own.type))
        .number(id != kNameField || plan.reads_name);
  };
  const auto option = [&](const InputItem::Option& one) {
    Record record = globals.text(one.name);
    return record.add(globals.text(one.value));
  };
  const InputItem input = plan.input.value_or(InputItem());
  Record program = list_of<runtime::FieldInfo>(plan.fields, globals, field);
  program.add(list_of<runtime::PropertyInfo>(plan.properties, globals,
                                             [&](const auto& one) { return describe_property(one, module); }));
  program.add(list_of<runtime::ComparedText>(plan.compared_texts, globals, [&](const TextPlan& one) {
    const size_t position = std::ranges::find(module.fields, one.field) - module.fields.begin();
    return globals.text(one.text).number(position).number(one.property).number(one.by_user);
  }));
  program.add(globals.text(input.format));
  program.add(list_of<runtime::InputOption>(input.options, globals, option));
  return program.add(globals.text(NWP_VERSION)).pointer(code);
}

}  // namespace nwp::codegen
