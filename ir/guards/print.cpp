#include "ir/guards/print.h"

#include <fmt/format.h>

#include "ir/guards/evaluate.h"

namespace nwp::ir {
namespace {

constexpr size_t kLongestInline = 160;

// Without an exponent, and with every digit that it takes to read back the same.
std::string float_literal(double value) {
  std::string text = fmt::format("{}", value);
  if (const size_t mark = text.find('e'); mark != std::string::npos) {
    text = fmt::format("{:.{}f}", value, std::max(1, 17 - std::stoi(text.substr(mark + 1))));
  }
  return text.find('.') == std::string::npos ? text + ".0" : text;
}

}  // namespace

std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<uint8_t>(text[at]);
    if (byte == '"' || byte == '\\') {
      result += {'\\', text[at]};
    } else if (byte < ' ' || byte == 0x7f) {
      result += fmt::format("\\u{:04x}", byte);
    } else if (byte == 0xc2 && at + 1 < text.size() && static_cast<uint8_t>(text[at + 1]) < 0xa0) {
      result += fmt::format("\\u{:04x}", static_cast<uint8_t>(text[++at]));
    } else {
      result += text[at];
    }
  }
  return result + '"';
}

std::string print(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return quoted(*text);
  return std::visit([](const auto& plain) { return fmt::format("{}", plain); }, value);
}

const char* print(Type type) {
  static constexpr std::array kNames = {"bool", "int", "bits", "float", "string"};
  return kNames[static_cast<size_t>(type)];
}

GuardPrinter::GuardPrinter(Guards& guards, std::vector<std::string> names, std::string let_prefix)
    : guards_(guards), names_(std::move(names)), let_prefix_(std::move(let_prefix)) {}

std::string GuardPrinter::print(Guard guard) { return formula(guard).text; }

const GuardPrinter::Text& GuardPrinter::formula(Guard guard) {
  if (const auto found = printed_.find(guard); found != printed_.end()) return found->second;
  Text result = compose(guard);
  if (result.text.size() > kLongestInline && !let_prefix_.empty()) {
    const std::string name = fmt::format("{}{}", let_prefix_, ++lets_);
    definitions_ += fmt::format("let {} = {}\n", name, result.text);
    result = {name};
  }
  guards_.budget().spend(result.text.size());
  guards_.budget().hold(result.text.size() * printed_.size());
  return printed_[guard] = std::move(result);
}

GuardPrinter::Text GuardPrinter::compose(Guard guard) {
  if (Diagrams::is_constant(guard)) return {guard == kAlways ? "true" : "false"};
  Diagrams& diagrams = guards_.diagrams();
  const auto joined = [&](std::string test, Guard rest) {
    if (rest == kAlways) return test;
    const Text& more = formula(rest);
    return test + (more.has_or ? " and (" + more.text + ")" : " and " + more.text);
  };

  // A run of tests that lead to one place is written flat: nested, a long list of constants would not read back.
  const Diagrams::Node node = diagrams[guard];
  if (Diagrams::is_constant(node.high) && !Diagrams::is_constant(node.low)) {
    const bool any = node.high == kAlways;
    std::vector<std::string> tests;
    for (; !Diagrams::is_constant(guard) && diagrams[guard].high == node.high; guard = diagrams[guard].low) {
      tests.push_back(atom(diagrams[guard].atom, any));
    }
    if (!any) return {joined(fmt::format("{}", fmt::join(tests, " and ")), guard)};
    if (guard != kNever) tests.push_back(formula(guard).text);
    return {fmt::format("{}", fmt::join(tests, " or ")), true};
  }
  // A comparison is false where its field is absent, so it often makes the test for the field idle.
  if (guards_[node.atom].kind == Atom::Kind::Has && Diagrams::is_constant(node.low)) {
    const Slot tested = guards_[node.atom].slot;
    Guard rest = node.high;
    while (!Diagrams::is_constant(rest) && std::ranges::count(guards_.slots(diagrams[rest].atom), tested) > 0) {
      rest = diagrams[rest].low;
    }
    if (rest == node.low) return formula(node.high);
  }
  if (node.low == kNever) return {joined(atom(node.atom, true), node.high)};
  if (node.high == kNever) return {joined(atom(node.atom, false), node.low)};
  if (node.low == kAlways) return {atom(node.atom, false) + " or " + formula(node.high).text, true};
  const std::string high = joined(atom(node.atom, true), node.high);
  return {high + " or " + joined(atom(node.atom, false), node.low), true};
}

std::string GuardPrinter::slot(Slot slot) const {
  static constexpr std::array kPrefixes = {"", "return.", "parent.", "previous.", "previous.return."};
  return kPrefixes[static_cast<size_t>(slot.source)] + names_[slot.field.index];
}

std::string GuardPrinter::atom(AtomId id, bool holds) const {
  static constexpr std::array kTests = {"matches", "contains", "starts with", "ends with"};
  if (!holds) return "not " + atom(id, true);
  const Atom& atom = guards_[id];
  switch (atom.kind) {
    case Atom::Kind::IsCall:
      return "is call";
    case Atom::Kind::HasReturn:
      return "has return";
    case Atom::Kind::Track:
      return fmt::format("track_{}", atom.index);
    case Atom::Kind::Has:
      return "has " + slot(atom.slot);
    case Atom::Kind::Flag:
      return slot(atom.slot);
    case Atom::Kind::Passes:
      return fmt::format("{} {} {}", slot(atom.slot), kTests[static_cast<size_t>(atom.test)], ir::quoted(atom.text));
    default:
      return term(atom.left, false) + (atom.kind == Atom::Kind::Equal ? " == " : " < ") + term(atom.right, false);
  }
}

std::string GuardPrinter::term(TermId id, bool nested) const {
  static const std::map<Term::Op, const char*> kSigns = {
      {Term::Op::Add, "+"},    {Term::Op::Subtract, "-"}, {Term::Op::Negate, "-"},     {Term::Op::Multiply, "*"},
      {Term::Op::Divide, "/"}, {Term::Op::Modulo, "%"},   {Term::Op::ShiftLeft, "<<"}, {Term::Op::ShiftRight, ">>"},
      {Term::Op::BitAnd, "&"}, {Term::Op::BitOr, "|"},    {Term::Op::BitXor, "^"},     {Term::Op::BitNot, "~"}};
  const Term& part = guards_.terms()[id];
  if (part.op == Term::Op::Slot) return slot(part.slot);
  if (part.op == Term::Op::Text) return ir::quoted(part.text);
  if (part.op == Term::Op::Real) return float_literal(part.real);
  if (part.op == Term::Op::Number) return decimal(part.number);
  guards_.budget().spend(1000);
  const std::string left = term(part.left, true);
  const bool prefix = part.op == Term::Op::Negate || part.op == Term::Op::BitNot;
  const std::string text = prefix ? fmt::format("{}({})", kSigns.at(part.op), left)
                                  : fmt::format("{} {} {}", left, kSigns.at(part.op),
                                                part.arity() == 2 ? term(part.right, true) : decimal(part.number));
  return nested ? "(" + text + ")" : text;
}

}  // namespace nwp::ir
