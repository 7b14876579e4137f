#include "codegen/lookups.h"

#include <numeric>

namespace nwp::codegen {
namespace {

// Requires a number that is not yet in a register.
template <class Function>
Number mapped(const Number& number, const Function& function) {
  if (const auto* constant = std::get_if<uint32_t>(&number)) return static_cast<uint32_t>(function(*constant));
  ByCase result = std::get<ByCase>(number);
  for (uint32_t& value : result.results) value = function(value);
  const auto [least, most] = std::ranges::minmax(result.results);
  return least == most ? Number(least) : Number(std::move(result));
}

}  // namespace

Number letter_among(const std::vector<ir::Guard>& cases, Operand position) {
  ByCase letter{&cases, ir::Words(cases.size()), std::move(position)};
  std::iota(letter.results.begin(), letter.results.end(), 0);
  return letter;
}

Number Lookups::index(const Number& row, uint32_t columns, const Number& column) {
  const auto* known_row = std::get_if<uint32_t>(&row);
  const auto* known_column = std::get_if<uint32_t>(&column);
  if (known_row != nullptr && !std::holds_alternative<Operand>(column)) {
    return mapped(column, [&](uint32_t value) { return *known_row * columns + value; });
  }
  if (known_column != nullptr && !std::holds_alternative<Operand>(row)) {
    return mapped(row, [&](uint32_t value) { return value * columns + *known_column; });
  }
  const Operand start = function_.value("mul i64 {}, {}", operand(row), columns);
  return function_.value("add i64 {}, {}", start, operand(column));
}

Number Lookups::at(const NumberTable& table, const Number& row, uint32_t columns, const Number& column) {
  if (table.is_uniform()) return table[0];
  const Number place = index(row, columns, column);
  if (!std::holds_alternative<Operand>(place)) return mapped(place, [&](uint32_t value) { return table[value]; });
  return load(table, std::get<Operand>(place));
}

Operand Lookups::load(const NumberTable& table, const Operand& place) {
  const Operand address =
      function_.value("getelementptr i{}, ptr {}, i64 {}", 8 * table.width(), table.global(globals_), place);
  return function_.load_number(table.width(), address, 0);
}

Operand Lookups::operand(const Number& number) {
  if (const auto* constant = std::get_if<uint32_t>(&number)) return std::to_string(*constant);
  const auto* by_case = std::get_if<ByCase>(&number);
  if (by_case == nullptr) return std::get<Operand>(number);
  if (by_case->position.empty()) return tests_.choose(*by_case->cases, by_case->results);
  const bool is_position = by_case->results == std::get<ByCase>(letter_among(*by_case->cases)).results;
  return is_position ? by_case->position : load(NumberTable(by_case->results), by_case->position);
}

}  // namespace nwp::codegen
