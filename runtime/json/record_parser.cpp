#include "runtime/json/record_parser.h"

#include "runtime/json/quick.h"

namespace nwp::runtime {

uint32_t RecordParser::add_column(const std::vector<KeyPath>& paths) {
  uint32_t cells = cells_.size();
  std::vector<uint32_t>& candidates = candidates_.emplace_back();
  for (const KeyPath& path : paths) candidates.push_back(keys_.add(path, cells));
  cells_.resize(cells);
  chosen_.emplace_back();
  return chosen_.size() - 1;
}

void RecordParser::clear_cells() {
  for (Scalar& cell : cells_) cell.type = Scalar::Type::Absent;
}

void RecordParser::choose_cells() {
  Scalar* chosen = chosen_.data();
  columns_ = chosen;
  for (const std::vector<uint32_t>& candidates : candidates_) {
    for (const uint32_t cell : candidates) {
      *chosen = cells_[cell];
      if (cells_[cell].present()) break;
    }
    ++chosen;
  }
}

bool RecordParser::parse_quickly(JsonCursor& cursor) {
  if (!vectors_) return false;
  clear_cells();
  const char* start = cursor.position();
  const Parsed parsed = quick_record(*vectors_, start, keys_, cells_.data());
  if (!cursor.advance(parsed)) return false;
  choose_cells();
  shapes_.offer({{start, parsed.end}, chosen_});
  if (parsed.escapes != 0) cursor.decode_all(chosen_);
  return true;
}

size_t RecordParser::parse_shapeless_lines(JsonCursor& cursor) {
  if (!vectors_) return 0;
  if (lines_to_skip_ > 0) {
    --lines_to_skip_;
    return 0;
  }
  if (!line_parser_) line_parser_.emplace(*vectors_, keys_, cells_.size());
  Parsed parsed;
  const size_t count = line_parser_->parse(cursor.position(), cursor.end_of_unchecked(), parsed);
  if (count < kMostLines / 4 && cursor.end_of_unchecked() - cursor.position() > 4096) lines_to_skip_ = 2 * kMostLines;
  if (count == 0) return 0;
  cursor.advance(parsed);
  shapes_.pass(count);
  const size_t columns = width();
  const size_t cells = cells_.size();
  chosen_of_lines_.resize(kMostLines * columns);
  for (size_t column = 0; column < columns; ++column) {
    Scalar* chosen = &chosen_of_lines_[column];
    const std::vector<uint32_t>& candidates = candidates_[column];
    // The best comes last, and overwrites the others where it is present.
    for (auto cell = candidates.rbegin(); cell != candidates.rend(); ++cell) {
      const Scalar* found = line_parser_->cells() + *cell;
      const bool is_first = cell == candidates.rbegin();
      for (size_t line = 0; line < count; ++line) {
        if (is_first || found[line * cells].present()) chosen[line * columns] = found[line * cells];
      }
    }
  }
  if (parsed.escapes != 0) cursor.decode_all({chosen_of_lines_.data(), count * columns});
  lines_ = chosen_of_lines_.data();
  return count;
}

void RecordParser::parse_slowly(JsonCursor& cursor) {
  constexpr int kMostDiscoveredLevels = 6;
  clear_cells();
  try {
    if (cursor.peek() != '{') cursor.fail_expected("an object");
    on_key_ ? discover_members(cursor, keys_, "", kMostDiscoveredLevels) : parse_members(cursor, keys_);
  } catch (...) {
    choose_cells();
    throw;
  }
  choose_cells();
}

// The recursion is as deep as the longest wanted path, whatever the input.
void RecordParser::parse_members(JsonCursor& cursor, const KeyTree& keys) {
  cursor.members([&](std::string_view key) {
    const KeyTree::Member& member = keys.find(key);
    Scalar& cell = cells_[member.cell];
    if (member.inside && cursor.peek() == '{') {
      parse_members(cursor, *member.inside);
      cell = {.type = Scalar::Type::Object};
      return;
    }
    cell = cursor.raw_value();
    if (cell.type == Scalar::Type::EscapedString && member.cell != KeyTree::kNoCell) cursor.decode(cell);
  });
}

void RecordParser::discover_keys(std::function<void(std::string_view)> visit) {
  on_key_ = std::move(visit);
  vectors_.reset();
}

void RecordParser::discover_members(JsonCursor& cursor, const KeyTree& keys, const std::string& prefix, int levels) {
  static const KeyTree kNoKeys;
  cursor.members([&](std::string_view key) {
    const KeyTree::Member& member = keys.find(key);
    Scalar value = {.type = Scalar::Type::Object};
    if (cursor.peek() == '{' && (levels > 1 || member.inside)) {
      discover_members(cursor, member.inside ? *member.inside : kNoKeys, concat(prefix, key, '.'), levels - 1);
    } else {
      value = cursor.value();
      if (value.present()) on_key_(concat(prefix, key));
    }
    cells_[member.cell] = value;
  });
}

}  // namespace nwp::runtime
