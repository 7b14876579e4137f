#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "runtime/json/key_map.h"

namespace nwp::runtime {

// The keys of one kind of object, and a guess at which follows which. A right guess covers all the bytes from one value
// to the next, so that one comparison replaces the work on punctuation, white space and the key.
class KeyGuide {
 public:
  static constexpr uint8_t kOtherKey = 0;
  static constexpr uint8_t kClose = 0xFF;
  static constexpr uint8_t kStart = 0;  // the state before the opening brace

  struct Guess {
    static constexpr size_t kMostBytes = 32;

    char bytes[kMostBytes] = {};
    uint32_t mask = 0;  // a bit for each byte in use
    uint8_t size = 0;
    uint8_t line_feeds = 0;
    uint8_t meaning = kOtherKey;
    uint8_t next_state = kStart;
  };

  // Several keys may have one meaning.
  KeyGuide(std::initializer_list<std::pair<std::string_view, uint8_t>> keys) {
    for (const auto& [key, meaning] : keys) {
      keys_.insert(key);
      meanings_.push_back(meaning);
    }
    guesses_.resize(meanings_.size() + kStatesOfOtherKeys);
  }

  // The guess that the text in a Window fits, or null.
  [[gnu::always_inline]] const Guess* match(uint8_t state, const char* text) const {
    for (const Guess& guess : guesses_[state]) {
      if ((~equal_bytes(text, guess.bytes) & guess.mask) == 0 && guess.size != 0) return &guess;
    }
    return nullptr;
  }

  // What a padded key means, as a guess that has no bytes yet.
  Guess look_up(std::string_view key) const {
    const uint32_t number = keys_.find_padded(key);
    const size_t other = meanings_.size() + (key.empty() ? 0 : key.size() + key.back()) % kStatesOfOtherKeys;
    return {.meaning = meanings_[number],
            .next_state = static_cast<uint8_t>(number != KeyMap::kMissing ? number : other)};
  }

  void learn(uint8_t state, std::string_view text, Guess guess) {
    if (text.empty() || text.size() > Guess::kMostBytes) return;
    guess.size = text.copy(guess.bytes, text.size());
    guess.mask = (uint64_t{1} << text.size()) - 1;
    guess.line_feeds = std::count(text.begin(), text.end(), '\n');
    auto& ways = guesses_[state];
    std::shift_right(ways.begin(), ways.end(), 1);
    ways[0] = guess;
  }

 private:
  static constexpr size_t kStatesOfOtherKeys = 16;
  static constexpr size_t kGuessesPerState = 4;

  KeyMap keys_;
  std::vector<uint8_t> meanings_ = {kOtherKey};               // by number in keys_
  std::vector<std::array<Guess, kGuessesPerState>> guesses_;  // by state, the latest first
};

}  // namespace nwp::runtime
