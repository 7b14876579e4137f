#include "runtime/json/line_parser.h"

#include "runtime/json/quick_parser.h"
#include "runtime/json/record_ends.h"

namespace nwp::runtime {
namespace {

// Eight bytes are read even from a shorter key.
[[gnu::always_inline]] inline size_t slot_of(const char* key, size_t size, uint64_t multiplier) {
  static constexpr auto kMasks = [] {
    std::array<uint64_t, 33> masks = {};
    for (size_t bytes = 0; bytes < masks.size(); ++bytes)
      masks[bytes] = bytes < 8 ? (uint64_t{1} << 8 * bytes) - 1 : ~uint64_t{0};
    return masks;
  }();
  const uint64_t ends = load<uint64_t>(key) + 2 * load<uint64_t>(key + std::max<size_t>(size, 8) - 8);
  return ((ends & kMasks[size]) + size) * multiplier >> 54;
}

// What a byte says about the value that it starts or follows. Tables, unlike comparisons, never turn into branches.
struct ByteFacts {
  uint8_t is_space = 0;
  uint8_t is_quote = 0;
  uint8_t is_comma = 0;
  uint8_t ends_value = 0;
  // Bit n says that a value which starts so can have n plain bytes or digits.
  uint32_t sizes = 0;
};

constexpr auto kByteFacts = [] {
  std::array<ByteFacts, 256> facts = {};
  facts[' '].is_space = 1;
  facts['"'] = {.is_quote = 1, .sizes = ~0U};
  facts[','] = {.is_comma = 1, .ends_value = 1};
  facts['}'].ends_value = 1;
  facts['0'].sizes = 2;
  for (size_t digit = '1'; digit <= '9'; ++digit) facts[digit].sizes = ~1U;
  return facts;
}();

const ByteFacts& facts_of(char byte) { return kByteFacts[static_cast<uint8_t>(byte)]; }

}  // namespace

template <class Instructions>
class LineParser::Batch {
 public:
  static size_t parse_all(LineParser* parser, const char* text, const char* end, Parsed* parsed) {
    return Batch(*parser, text, end).parse(*parsed);
  }

 private:
  Batch(LineParser& parser, const char* text, const char* end) : parser_(parser), ends_(text, end) {}

  size_t parse(Parsed& parsed) {
    count_ = ends_.count();
    std::memset(static_cast<void*>(parser_.cells_.data()), 0, count_ * parser_.width_ * sizeof(Scalar));
    for (size_t line = 0; line < count_; ++line) {
      if (*ends_.start_of(line) != '{') count_ = line;
      at_[line] = ends_.start_of(line) + 1;
      active_[line] = line;
    }
    for (size_t active = count_; active > 0;) {
      find_keys(active);
      find_values(active);
      size_t hard = 0;
      active = keep_members(active, hard);
      for (const uint8_t line : std::span(hard_, hard)) {
        if (take_any_member(line)) active_[active++] = line;
      }
    }
    size_t whole = 0;
    while (whole < count_ && ends_.ends_at(whole, record_ends_[whole])) ++whole;
    if (whole > 0) parsed = {ends_.end_of(whole - 1), static_cast<uint32_t>(whole - 1), escapes_};
    return whole;
  }

  // The next member of an active line.
  struct Member {
    const char* value;
    const char* after;
    uint32_t size;
    uint32_t cell;
    uint8_t is_plain;
    uint8_t is_string;
  };

  // A round has three short loops, since the processor overlaps their iterations better than those of a long one.
  void find_keys(size_t active) {
    const Instructions instructions;
    const KnownKey* const known = parser_.known_.data();
    const uint8_t* const slots = parser_.slots_.data();
    const uint64_t multiplier = parser_.multiplier_;
    for (size_t index = 0; index < active; ++index) {
      const char* key = at_[active_[index]] + 1;
      const uint64_t size = instructions.plain_bytes(key);
      const KnownKey& guess = known[slots[slot_of(key, size, multiplier)]];
      const uint64_t differences = ~instructions.equal_bytes(key, guess.bytes) & guess.mask;
      Member& member = members_[index];
      member.cell = guess.cell & (differences - 1) >> 32;
      member.is_plain = ((load<uint16_t>(key + size) ^ (':' << 8 | '"')) | (key[-1] ^ '"')) == 0 ? 1 : 0;
      member.value = key + size + 2 + facts_of(key[size + 2]).is_space;
    }
  }

  void find_values(size_t active) {
    const Instructions instructions;
    for (Member& member : std::span(members_, active)) {
      const char* value = member.value;
      const ByteFacts& first = facts_of(*value);
      const uint64_t quoted = first.is_quote;
      const uint64_t size = instructions.digits(value) | (instructions.plain_bytes(value + 1) & -quoted);
      member.after = value + size + 2 * quoted;
      member.value = value + quoted;
      member.size = size;
      member.is_string = quoted;
      member.is_plain &= uint64_t{first.sizes} >> size & (facts_of(member.after[-1]).is_quote ^ quoted ^ 1);
    }
  }

  // Returns how many lines have a further member. Those that it left as they were go to `hard_`.
  size_t keep_members(size_t active, size_t& hard) {
    static_assert(static_cast<int>(Scalar::Type::String) + 1 == static_cast<int>(Scalar::Type::Integer));
    Scalar* const cells = parser_.cells_.data();
    const size_t width = parser_.width_;
    size_t kept = 0;
    for (size_t index = 0; index < active; ++index) {
      const Member member = members_[index];
      const uint8_t line = active_[index];
      const ByteFacts& next = facts_of(*member.after);
      const uint64_t is_plain = member.is_plain & next.ends_value;
      const auto type = static_cast<Scalar::Type>(static_cast<uint32_t>(Scalar::Type::Integer) - member.is_string);
      cells[line * width + (member.cell & -is_plain)] = {member.value, member.size, type};
      record_ends_[line] = member.after + 1;
      at_[line] += (member.after + 1 + facts_of(member.after[1]).is_space - at_[line]) & -is_plain;
      hard_[hard] = active_[kept] = line;
      hard += is_plain ^ 1;
      kept += is_plain & next.is_comma;
    }
    return kept;
  }

  // Returns whether the line has a further member.
  bool take_any_member(size_t line) {
    QuickParser<Instructions> quick;
    Scalar* cells = &parser_.cells_[line * parser_.width_];
    const char* at = quick.space(at_[line]);
    const char* quote = quick.plain_key_end(at);
    const char* value = quote != nullptr ? quick.colon(quote + 1) : nullptr;
    at = value != nullptr ? take_value(quick, value, parser_.keys_.find({at + 1, quote}), cells) : nullptr;
    if (at != nullptr) at = quick.space(at);
    if (at == nullptr || facts_of(*at).ends_value == 0 || quick.result(at).line_feeds != 0) {
      count_ = std::min(count_, line);
      return false;
    }
    escapes_ |= quick.result(at).escapes;
    record_ends_[line] = at + 1;
    at_[line] = at + 1 + facts_of(at[1]).is_space;
    return *at == ',';
  }

  const char* take_value(QuickParser<Instructions>& quick, const char* value, const KeyTree::Member& member,
                         Scalar* cells) {
    if (!quick.opens(*value)) return quick.scalar(value, cells[member.cell]);
    cells[member.cell] = {.type = *value == '{' ? Scalar::Type::Object : Scalar::Type::Array};
    if (*value == '{' && member.inside) return quick.record(value, *member.inside, cells).end;
    if (const ShapeMatch found = parser_.containers_.match(value); found.shape != nullptr) return found.end;
    const Parsed parsed = quick.skip(value);
    if (parsed.end != nullptr && parsed.line_feeds == 0) parser_.containers_.offer({{value, parsed.end}});
    return parsed.end;
  }

  LineParser& parser_;
  LineEnds<Instructions> ends_;
  size_t count_ = 0;  // the lines from this one on are given up
  uint32_t escapes_ = 0;
  const char* at_[kMostLines];  // the next key of each line
  const char* record_ends_[kMostLines];
  uint8_t active_[kMostLines];
  uint8_t hard_[kMostLines];
  Member members_[kMostLines];
};

LineParser::LineParser(Vectors vectors, const KeyTree& keys, size_t cells)
    : vectors_(vectors), keys_(keys), width_(cells), cells_(kMostLines * cells), containers_(vectors) {
  for (size_t index = 0; index < keys.keys().size(); ++index) {
    const std::string& key = keys.keys()[index];
    // A key with a quote in it would be taken for a shorter one and what follows that.
    is_usable_ =
        is_usable_ && key.size() < sizeof KnownKey::bytes && key.find('"') == std::string::npos && index < UINT8_MAX;
    KnownKey& known = known_.emplace_back();
    const size_t size = (key + '"').copy(known.bytes, sizeof known.bytes);
    known.mask = (uint64_t{1} << size) - 1;
    known.cell = keys.member(index).cell;
  }
  constexpr int kMostTries = 100;
  for (int tries = 1; is_usable_ && !place_keys(); ++tries) {
    multiplier_ = multiplier_ * 0x2545F4914F6CDD1D + 2;
    is_usable_ = tries < kMostTries;
  }
}

bool LineParser::place_keys() {
  slots_ = {};
  for (size_t index = 1; index < known_.size(); ++index) {
    uint8_t& slot = slots_[slot_of(known_[index].bytes, keys_.keys()[index - 1].size(), multiplier_)];
    if (std::exchange(slot, index) != 0) return false;
  }
  return true;
}

size_t LineParser::parse(const char* text, const char* end, Parsed& parsed) {
  if (!is_usable_) return 0;
  return with_instructions(vectors_, [&]<class Instructions>(std::type_identity<Instructions>) {
    return Instructions::template compiled<Batch<Instructions>::parse_all, size_t>(this, text, end, &parsed);
  });
}

}  // namespace nwp::runtime
