#include "runtime/report/reasons.h"

#include <algorithm>

#include "runtime/report/clock.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

std::string total_text(const Reason& reason, const FieldValue& total, const RulePart* part, const NodeWords& words) {
  const auto* number = std::get_if<int64_t>(&total.value);
  const bool is_time =
      number != nullptr && part != nullptr && part->totals_times != 0 && !is_listed(reason.total, " count distinct ");
  // The name is no time, so the value is shown as it is.
  const std::string text = !is_time           ? words.value_text({.value = total.value})
                           : is_date(*number) ? date_text(*number)
                                              : duration_text(*number, 4);
  return concat(reason.total, " = ", text);
}

// Empty unless `node` has all the values that the sought node was to share.
std::string sought_text(const Program& program, const Offender& node, const RulePart& part, const NodeWords& words) {
  std::string text = abridged(part.sought.view());
  for (const SoughtValue& sought : part.sought_values) {
    const auto value = std::ranges::find_if(node.values, [&](const FieldValue& own) {
      return own.field == sought.offenders_field && own.of_return == (sought.of_return != 0);
    });
    if (value == node.values.end()) return "";
    append(text, &sought == part.sought_values.data ? " with " : " and ",
           printable(program.fields[sought.field].name.view()), " = ", words.value_text(*value));
  }
  return concat(text, part.sought_rest.view());
}

}  // namespace

const std::vector<Reason>& reasons_of(const Verdict& violation) {
  return violation.offender ? violation.offender->reasons : violation.reasons;
}

std::vector<Fact> explain_reasons(const Program& program, const Verdict& violation, const RulePart* part,
                                  const NodeWords& words, const std::function<std::string(const Offender&)>& where) {
  const std::vector<Reason>& reasons = reasons_of(violation);
  std::vector<Fact> facts;
  for (const Reason& reason : reasons) {
    const Offender& subject = reason.subject;
    std::string text(size_t{2} * reason.depth, ' ');
    if (!subject.value) {
      append(text, words.node_text(subject.name, subject.values), where(subject));
    } else if (reason.total.empty()) {
      append(text, printable(program.fields[subject.value->field].name.view()), " = ",
             words.value_text(*subject.value));
    } else {
      const bool has_parts = &reason != &reasons.back() && (&reason)[1].depth > reason.depth;
      append(text, total_text(reason, *subject.value, part, words),
             !has_parts                                    ? ""
             : is_listed(reason.total, " sum avg ")        ? ", most of all from"
             : is_listed(reason.total, " count distinct ") ? ", with"
                                                           : ", from");
    }
    facts.push_back({facts.empty() ? "with" : "", std::move(text)});
  }
  const Offender* seeker = violation.offender ? &*violation.offender : reasons.empty() ? nullptr : &reasons[0].subject;
  if (part == nullptr || part->sought.size == 0 || seeker == nullptr) return facts;
  if (std::string text = sought_text(program, *seeker, *part, words); !text.empty())
    facts.push_back({"lacks", std::move(text)});
  return facts;
}

}  // namespace nwp::runtime
