#include "passes/dump.h"

#include <fmt/format.h>

#include <chrono>

#include "ir/automaton_text.h"
#include "ir/parts.h"
#include "passes/hedge/to_nested.h"
#include "passes/logic/survey.h"
#include "passes/nested/operations.h"
#include "passes/nested/trim.h"
#include "passes/values/cost.h"

namespace nwp::passes {

using namespace ir;

namespace {

constexpr std::array<std::string_view, 12> kPasses = {
    "translate",   "scompliant",           "extend", "reduce", "coreduce", "retract", "trim", "prune", "complete",
    "determinize", "determinize-and-trim", "monitor"};

bool is_extended(std::string_view pass) { return pass == "extend" || pass == "reduce" || pass == "coreduce"; }

// The passes that lead to `pass`, and it.
std::vector<std::string_view> route_to(std::string_view pass) {
  const auto* own = std::ranges::find(kPasses, pass);
  if (own <= std::ranges::find(kPasses, "retract")) return {kPasses.begin(), own + 1};
  return {kPasses[0], pass};
}

class Dumper {
 public:
  Dumper(const Specification& specification, const Property& property, Engine engine, Budget& budget)
      : specification_(specification),
        property_(property),
        budget_(budget),
        translator_(specification, budget),
        guards_(translator_.guards()),
        chooser_(translator_, engine),
        engine_(engine) {}

  std::string run(std::string_view pass, DumpForm form) {
    std::string stats =
        fmt::format("{:<22}{:>9}{:>9}{:>13}{:>10}\n", "after", "states", "symbols", "transitions", "ms");
    if (pass == "monitor") {
      const MachinePlan judge = timed(pass, [&] { return chooser_.judge(property_.formula); });
      if (form == DumpForm::Stats) return describe(judge);
      if (has_judge<ValueMachine>(judge)) refuse();
      const Budget::Allowance allowance(budget_);
      const std::string formula = add_judge(judge, property_.formula);
      return form == DumpForm::Text ? text(formula) : dot(formula);
    } else {
      if (!TraitTable(specification_)[property_.formula].plain)
        return form == DumpForm::Stats ? run("monitor", form) : refuse();
      for (const std::string_view step : route_to(pass)) {
        ways_ = timed(step, [&] { return after(step); });
        stats += sizes(step);
      }
    }
    const Budget::Allowance allowance(budget_);
    if (form == DumpForm::Stats) return stats;
    if (form == DumpForm::Text && is_extended(pass)) ways_ = after("retract");
    const std::string formula = add_ways(ways_);
    return form == DumpForm::Text ? text(formula) : dot(formula);
  }

 private:
  [[noreturn]] std::string refuse() const {
    throw std::runtime_error(fmt::format(
        "`{}` runs on the engine for values, so it has no automaton to show; --as stats says how it is monitored",
        property_.name));
  }

  template <class Work>
  std::invoke_result_t<Work> timed(std::string_view pass, const Work& work) {
    budget_.begin(fmt::format("{} on `{}`", pass, property_.name));
    const Budget::Allowance allowance(budget_);
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    milliseconds_ = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
    return result;
  }

  // An explicit automaton is shown as it is written, so that the later passes have something to do.
  std::vector<Difference> translated(const std::vector<Demand>& demands) {
    const Formula& first = specification_.formulas[demands[0].formula];
    if (demands.size() == 1 && first.op == Formula::Op::Automaton) return {{translator_.as_written(first.index)}};
    return chooser_.goals().differences(demands);
  }

  NestedAutomaton after(std::string_view pass, const NestedAutomaton& automaton) {
    Projection& projection = translator_.projection();
    if (pass == "scompliant") return compliant_.emplace_back(scompliant(automaton, budget_)).automaton;
    if (pass == "extend") return extend(compliant_[next_compliant_++], budget_);
    if (pass == "reduce") return reduce(automaton, projection, guards_);
    if (pass == "coreduce") return coreduce(automaton, projection, guards_);
    if (pass == "retract") return retract(automaton, budget_);
    if (pass == "trim") return trim(automaton, projection, guards_);
    if (pass == "prune") return without_useless_parts(automaton, projection, guards_);
    if (pass == "complete") return complete(automaton, guards_);
    return pass == "determinize" ? determinize(automaton, guards_)
                                 : determinize_and_trim(automaton, projection, guards_);
  }

  std::vector<Difference> after(std::string_view pass) {
    if (pass == "translate") return translated({{property_.formula}});
    std::vector<Difference> result;
    for (const Difference& way : ways_) {
      result.push_back({after(pass, way.wanted)});
      if (way.unwanted.states() > 0) result.back().unwanted = after(pass, way.unwanted);
    }
    return result;
  }

  // These two add automata to those that are shown, and give the formula over their names.
  std::string add_ways(const std::vector<Difference>& ways) {
    const auto add = [&](const NestedAutomaton& automaton) {
      return shown_.emplace_back(fresh(fmt::format("part{}", shown_.size() + 1)), automaton).first;
    };
    std::vector<std::string> choices;
    for (const Difference& way : ways) {
      choices.push_back(add(way.wanted));
      if (way.unwanted.states() > 0) choices.back() += " and not " + add(way.unwanted);
    }
    return choices.empty() ? "false" : fmt::format("{}", fmt::join(choices, " or "));
  }

  std::string add_judge(const MachinePlan& judge, FormulaId formula) {
    if (const auto* machine = std::get_if<Machine>(&judge)) {
      return add_ways({{machine->contexts.ignores_stack
                            ? to_nested(machine->automaton, guards_)
                            : to_trimmed_nested(machine->automaton, translator_.projection(), guards_)}});
    }
    const auto* combination = std::get_if<Combination>(&judge);
    if (combination == nullptr) return add_ways(chooser_.goals().differences(chooser_.assumed({{formula}})));
    std::vector<std::string> operands;
    operands.reserve(combination->operands.size());
    for (size_t at = 0; at < combination->operands.size(); ++at) {
      operands.push_back("(" + add_judge(combination->operands[at], combination->formulas[at]) + ")");
    }
    if (combination->op == Formula::Op::Not) return "not " + operands[0];
    const char* other = combination->op == Formula::Op::Or ? " or " : " iff ";
    return fmt::format("{}", fmt::join(operands, combination->op == Formula::Op::And ? " and " : other));
  }

  std::string sizes(std::string_view pass) const {
    uint64_t states = 0;
    uint64_t symbols = 0;
    uint64_t transitions = 0;
    for (const Difference& way : ways_) {
      states += way.wanted.states() + way.unwanted.states();
      symbols += way.wanted.symbols + way.unwanted.symbols;
      transitions += way.wanted.transitions.size() + way.unwanted.transitions.size();
    }
    return fmt::format("{:<22}{:>9}{:>9}{:>13}{:>10.1f}\n", pass, states, symbols, transitions, milliseconds_);
  }

  std::string engine_of(const MachinePlan& judge) const {
    const auto of_machine = [](const Machine& machine) {
      return fmt::format("engine: deterministic\nhedge states: {}\ntree states: {}\nletters: {}\ncontexts: {}\n",
                         machine.automaton.hedges(), machine.automaton.trees, machine.automaton.letters.size(),
                         machine.contexts.count());
    };
    const auto of_lazy = [](const LazyMachine& lazy) {
      size_t relations = 0;
      for (const LazyMachine::Way& way : lazy.ways) relations += way.trees.size();
      return fmt::format("engine: nondeterministic\nstates: {}\nways to a verdict: {}\nhedge relations: {}\n",
                         lazy.final.size(), lazy.ways.size(), relations);
    };
    const auto of_values = [&](const ValueMachine& machine) {
      const ValueCost cost = cost_of(specification_, machine.formula, engine_ == Engine::General);
      std::string text = "engine: values\n";
      for (const std::string& way : cost.ways) text += fmt::format("  {}\n", way);
      return text +
             fmt::format("time: {}\nmemory: {}\n",
                         cost.time ? "can grow faster than the trace: " + *cost.time : "for the nodes of one key",
                         cost.memory ? "grows with the trace: " + *cost.memory : "for what is open or waiting");
    };
    const auto of_combination = [&](const Combination& combination) {
      std::string text = fmt::format("engine: one for each part\nparts: {}\n", combination.operands.size());
      for (const MachinePlan& operand : combination.operands)
        text += combination.is_too_large ? "" : engine_of(operand);
      return text;
    };
    return std::visit(Overloaded{of_machine, of_lazy, of_values, of_combination}, judge);
  }

  std::string describe(const MachinePlan& judge) const {
    const char* otherwise = has_judge<ValueMachine>(judge) ? "by the event that settles the property"
                            : survey(specification_, property_.formula).uses_neighbours
                                ? "a verdict may come late: it reads neighbours' fields"
                                : "earliest";
    return engine_of(judge) +
           fmt::format("verdicts: {}\nms: {:.1f}\n", lateness(judge).value_or(otherwise), milliseconds_);
  }

  // No field or definition that is written out may have the name of another, or of the property.
  std::string fresh(std::string name) {
    while (!names_.insert(name).second) name += '_';
    return name;
  }

  GuardPrinter printer(bool with_lets, std::string& declarations) {
    std::set<FieldId> used = survey(specification_, property_.formula).fields;
    for (const Assumption& assumption : specification_.assumptions)
      used.merge(survey(specification_, assumption.formula).fields);
    std::vector<std::string> names;
    for (const Field& field : specification_.fields) {
      const bool is_used = used.contains(FieldId(names.size()));
      names.push_back(fresh(field.name));
      if (!is_used && FieldId(names.size() - 1) != kNameField) continue;
      declarations += fmt::format("field {}: {} from {}\n", names.back(), print(field.type), ir::quoted(field.key));
    }
    std::string prefix = "guard";
    while (std::ranges::any_of(names_, [&](const std::string& name) { return name.starts_with(prefix); }))
      prefix += '_';
    return {guards_, std::move(names), with_lets ? prefix : ""};
  }

  std::string input_item() const {
    if (!specification_.input) return "";
    std::vector<std::string> options;
    for (const auto& [name, value] : specification_.input->options) {
      options.push_back(specification_.input->format == "events" ? name + " = " + ir::quoted(value) : name);
    }
    return fmt::format("input {}{}{}\n", specification_.input->format, options.empty() ? "" : " with ",
                       fmt::join(options, ", "));
  }

  std::string text(const std::string& formula) {
    std::string tail = fmt::format("\nproperty {} = {}\n", property_.name, formula);
    for (const Demand assumption : chooser_.assumed({})) tail += "assume " + add_ways(translated({assumption})) + "\n";
    for (const Assumption& assumption : specification_.assumptions) {
      if (specification_.formulas[assumption.formula].op == Formula::Op::TimeOrdered) tail += "assume time_ordered\n";
    }
    std::string head = input_item();
    GuardPrinter guards = printer(true, head);
    std::string items;
    for (const auto& [name, automaton] : shown_) items += "\n" + automaton_item(automaton, name, guards);
    return head + guards.definitions() + items + tail;
  }

  std::string dot(const std::string& formula) {
    std::string ignored;
    GuardPrinter guards = printer(false, ignored);
    std::string text = fmt::format("digraph {{\n  rankdir=LR;\n  label=\"{} = {}\";\n", property_.name, formula);
    for (const auto& [name, automaton] : shown_) text += dot_cluster(automaton, name, guards);
    return text + "}\n";
  }

  const Specification& specification_;
  const Property& property_;
  Budget& budget_;
  Translator translator_;
  Guards& guards_;
  JudgeChooser chooser_;
  Engine engine_;
  std::vector<Difference> ways_;  // the property holds on the traces of any of them
  std::vector<StackCompliant> compliant_;
  size_t next_compliant_ = 0;
  double milliseconds_ = 0;
  std::vector<std::pair<std::string, NestedAutomaton>> shown_;
  std::set<std::string> names_{property_.name, "duration"};
};

}  // namespace

std::span<const std::string_view> dump_passes() { return kPasses; }

std::string dump(const Specification& specification, const Property& property, std::string_view pass, DumpForm form,
                 Engine engine, Budget& budget) {
  return Dumper(specification, property, engine, budget).run(pass, form);
}

}  // namespace nwp::passes
