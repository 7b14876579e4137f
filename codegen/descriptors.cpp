#include "codegen/descriptors.h"

#include "codegen/memo_steps.h"
#include "runtime/values/engine.h"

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
Operand bytes_of(const std::vector<T>& items, Globals& globals) {
  return globals.bytes({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
}

template <class T>
Record plain_array(const std::vector<T>& items, Globals& globals) {
  return Record().pointer(bytes_of(items, globals)).number(items.size());
}

Operand describe_lazy(const LazyMachine& machine, Globals& globals) {
  using runtime::LazyCode, runtime::StackMove, runtime::Way;
  const auto [initial, final] = state_bits(machine);
  const auto relation = [&](const LazyMachine::Edges& edges) { return plain_array(chunks_of(edges), globals); };
  const auto relations = [&](const auto& all) { return list_of<runtime::EdgeChunks>(all, globals, relation); };
  const auto way = [&](const LazyMachine::Way& one) {
    return record_of(fill(&Way::outcome, one.outcome), fill(&Way::first_wanted, one.first_wanted),
                     fill(&Way::first_unwanted, one.first_unwanted), fill(&Way::end, one.end),
                     fill(&Way::trees, relations(one.trees)));
  };
  const auto letter = [&](const std::vector<LazyMachine::StackMove>& moves) {
    return list_of<StackMove>(moves, globals, [&](const LazyMachine::StackMove& move) {
      return record_of(fill(&StackMove::symbol, move.symbol), fill(&StackMove::relation, relation(move.relation)));
    });
  };
  const auto letters = [&](const Words& all) {
    return plain_array(std::vector<uint64_t>(all.begin(), all.end()), globals);
  };
  return globals.record(record_of(
      fill(&LazyCode::initial, plain_array(initial, globals)), fill(&LazyCode::final, plain_array(final, globals)),
      fill(&LazyCode::ways, list_of<Way>(machine.ways, globals, way)),
      fill(&LazyCode::events, relations(machine.events)), fill(&LazyCode::strays, relations(machine.strays)),
      fill(&LazyCode::calls, list_of<runtime::Array<StackMove>>(machine.calls, globals, letter)),
      fill(&LazyCode::returns, list_of<runtime::Array<StackMove>>(machine.returns, globals, letter)),
      fill(&LazyCode::returns_of_call, list_of<runtime::Array<uint64_t>>(machine.returns_of_call, globals, letters))));
}

Operand describe_values(const Plan& plan, Globals& globals) {
  using runtime::ValueCode;
  if (plan.value_rules.empty()) return "null";
  return globals.record(
      record_of(fill(&ValueCode::rules, globals.text(plan.value_rules)),
                fill(&ValueCode::make_engine, "@nwp_make_value_engine_v2"),
                fill(&ValueCode::make_expression, plan.uses_expressions ? "@nwp_make_expression_v2" : "null")));
}

runtime::MachineCode::Operation operation_of(const Combination* combination) {
  using Operation = runtime::MachineCode::Operation;
  static const std::map<Formula::Op, Operation> kOperations = {{Formula::Op::Not, Operation::Not},
                                                               {Formula::Op::And, Operation::And},
                                                               {Formula::Op::Or, Operation::Or},
                                                               {Formula::Op::Iff, Operation::Iff}};
  return combination == nullptr ? Operation::None : kOperations.at(combination->op);
}

Record describe_machine(const MachineLayout& layout, size_t index, ModuleParts& module) {
  using runtime::FrameCell, runtime::Table;
  using Own = runtime::MachineCode;
  static const Machine kNoMachine;
  Globals& globals = module.globals;
  const Machine& machine = layout.machine != nullptr ? *layout.machine : kNoMachine;
  const auto cell = [](Frame::Cell one) {
    return record_of(fill(&FrameCell::offset, one.offset), fill(&FrameCell::width, one.width));
  };
  const auto table = [&](const NumberTable& one) {
    return record_of(fill(&Table::data, one.global(globals)), fill(&Table::width, one.width()));
  };
  return record_of(
      fill(&Own::role, layout.role), fill(&Own::property, layout.property), fill(&Own::number, layout.number),
      fill(&Own::lazy, layout.lazy != nullptr ? describe_lazy(*layout.lazy, globals) : "null"),
      fill(&Own::value_root, layout.values != nullptr ? layout.values->root + 1 : 0),
      fill(&Own::operation, operation_of(layout.combination)), fill(&Own::first_operand, layout.first_operand),
      fill(&Own::operands, layout.combination != nullptr ? layout.combination->operands.size() : 0),
      fill(&Own::hedge, cell(module.frame.hedge(index))), fill(&Own::context, cell(module.frame.context(index))),
      fill(&Own::hedges, machine.automaton.hedges()), fill(&Own::trees, machine.automaton.trees),
      fill(&Own::letters, machine.automaton.letters.size()), fill(&Own::closed, table(layout.closed)),
      fill(&Own::closed_if_asked, table(layout.closed_if_asked)), fill(&Own::appended, table(layout.appended)),
      fill(&Own::outcomes, bytes_of(machine.automaton.outcomes, globals)),
      fill(&Own::possible_by_context, bytes_of(machine.contexts.possible, globals)));
}

Record describe_part(const PartPlan& part, ModuleParts& module) {
  Globals& globals = module.globals;
  using Own = runtime::RulePart;
  const auto sought_value = [&](const PartPlan::Equality& one) {
    using Value = runtime::SoughtValue;
    return record_of(fill(&Value::field, module.position(one.field)),
                     fill(&Value::offenders_field, module.position(one.of_offender.field)),
                     fill(&Value::of_return, one.of_offender.source == Source::Return));
  };
  const auto text = [&](const std::string& one) { return globals.text(one); };
  return record_of(fill(&Own::text, text(part.text)), fill(&Own::inner_text, text(part.inner_text)),
                   fill(&Own::comments, list_of<runtime::Text>(part.comments, globals, text)),
                   fill(&Own::duration_bounds, plain_array(part.duration_bounds, globals)),
                   fill(&Own::reads_children, part.reads_children), fill(&Own::reads_parent, part.reads_parent),
                   fill(&Own::reads_ancestors, part.reads_ancestors), fill(&Own::reads_siblings, part.reads_siblings),
                   fill(&Own::totals_times, part.totals_times), fill(&Own::sought, text(part.sought)),
                   fill(&Own::sought_values, list_of<runtime::SoughtValue>(part.sought_values, globals, sought_value)),
                   fill(&Own::sought_rest, text(part.sought_rest)));
}

Record describe_property(const PropertyPlan& property, ModuleParts& module) {
  using Own = runtime::PropertyInfo;
  Globals& globals = module.globals;
  const auto position = [&](FieldId field) { return Record().number(module.position(field)); };
  const auto part = [&](const PartPlan& one) { return describe_part(one, module); };
  const auto filter = [&](const PropertyPlan::Tally& tally) { return globals.text(tally.text); };
  return record_of(
      fill(&Own::name, globals.text(property.name)), fill(&Own::description, globals.text(property.description)),
      fill(&Own::file, globals.text(property.file)), fill(&Own::line, property.line),
      fill(&Own::parts, list_of<runtime::RulePart>(property.parts, globals, part)),
      fill(&Own::fields, list_of<uint64_t>(property.fields, globals, position)),
      fill(&Own::about_order, property.about_order), fill(&Own::has_offenders, property.has_offenders),
      fill(&Own::can_list, property.lists_offenders()), fill(&Own::compares_times, property.compares_times),
      fill(&Own::filters, list_of<runtime::Text>(property.tallies, globals, filter)));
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

Operand describe_code(ModuleParts& module) {
  using runtime::Code, runtime::KeptField;
  const std::vector<MachineLayout>& layouts = module.layouts;
  Globals& globals = module.globals;
  std::vector<Record> machines;
  machines.reserve(layouts.size());
  for (size_t index = 0; index < layouts.size(); ++index)
    machines.push_back(describe_machine(layouts[index], index, module));
  const auto kept = [&](FieldId field) {
    const auto found = module.frame.values.find({field, Source::Own});
    const Frame::KeptSlot place = found == module.frame.values.end() ? Frame::KeptSlot() : found->second;
    return record_of(fill(&KeptField::value, place.value), fill(&KeptField::buffer, place.buffer));
  };
  return globals.record(record_of(
      fill(&Code::steps, Record().pointer("@nwp.step_call").pointer("@nwp.step_return").pointer("@nwp.step_event")),
      fill(&Code::pending_letters, "@nwp.pending_letters"),
      fill(&Code::make_lazy_engine, has_lazy_machine(module.plan) ? "@nwp_make_lazy_engine_v2" : "null"),
      fill(&Code::memo, describe_memo(module)), fill(&Code::values, describe_values(module.plan, globals)),
      fill(&Code::machines, globals.array<runtime::MachineCode>(machines)),
      fill(&Code::judges, layouts.size() - std::ranges::count_if(layouts, &MachineLayout::is_query)),
      fill(&Code::properties, module.plan.properties.size()), fill(&Code::frame_bytes, module.frame.bytes()),
      fill(&Code::first_buffer, module.frame.first_buffer()),
      fill(&Code::own, list_of<KeptField>(module.plan.fields, globals, kept))));
}

Record describe_program(const Plan& plan, const Operand& code, ModuleParts& module) {
  using runtime::ComparedText, runtime::FieldInfo, runtime::InputOption, runtime::Program;
  Globals& globals = module.globals;
  const auto field = [&](FieldId id) {
    const Field& own = module.guards.fields()[id.index];
    return record_of(fill(&FieldInfo::name, globals.text(own.name)), fill(&FieldInfo::key, globals.text(own.key)),
                     fill(&FieldInfo::type, own.type), fill(&FieldInfo::used, id != kNameField || plan.reads_name));
  };
  const auto property = [&](const PropertyPlan& one) { return describe_property(one, module); };
  const auto compared = [&](const TextPlan& one) {
    return record_of(fill(&ComparedText::text, globals.text(one.text)),
                     fill(&ComparedText::field, module.position(one.field)),
                     fill(&ComparedText::property, one.property), fill(&ComparedText::by_user, one.by_user));
  };
  const auto option = [&](const InputItem::Option& one) {
    return record_of(fill(&InputOption::name, globals.text(one.name)),
                     fill(&InputOption::value, globals.text(one.value)));
  };
  const InputItem input = plan.input.value_or(InputItem());
  return record_of(fill(&Program::fields, list_of<FieldInfo>(plan.fields, globals, field)),
                   fill(&Program::properties, list_of<runtime::PropertyInfo>(plan.properties, globals, property)),
                   fill(&Program::compared_texts, list_of<ComparedText>(plan.compared_texts, globals, compared)),
                   fill(&Program::input_format, globals.text(input.format)),
                   fill(&Program::input_options, list_of<InputOption>(input.options, globals, option)),
                   fill(&Program::compiler_version, globals.text(NWP_VERSION)), fill(&Program::code, code));
}

}  // namespace nwp::codegen
