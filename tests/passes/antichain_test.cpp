#include "runtime/engine/antichain.h"

#include <gtest/gtest.h>

#include <random>

namespace nwp::runtime {
namespace {

// Its sets grow sparser as `progress` goes from 0 to 1, so that late prospects outdo many early ones.
Prospect random_prospect(std::mt19937_64& dice, size_t words, double progress) {
  Prospect prospect = {{dice() % 4}, Bits(words)};
  std::bernoulli_distribution is_set(0.8 - 0.7 * progress);
  for (uint64_t& word : prospect.unwanted) {
    for (size_t bit = 0; bit < 28 / words; ++bit) word |= uint64_t{is_set(dice) ? 1U : 0U} << (9 * bit + 5) % 64;
  }
  return prospect;
}

bool lies_within(const Bits& small, const Bits& large) {
  return std::ranges::equal(small, large, [](uint64_t some, uint64_t all) { return (some & ~all) == 0; });
}

TEST(Antichain, TakesJustWhatNoEarlierProspectsOutdo) {
  for (const size_t words : {1, 2, 7}) {
    std::mt19937_64 dice(words);
    Antichain antichain(4);
    std::vector<Prospect> earlier;
    for (int round = 0; round < 1500; ++round) {
      const Prospect prospect = random_prospect(dice, words, round / 1500.0);
      uint64_t novel = prospect.wanted[0];
      for (const Prospect& old : earlier)
        novel &= lies_within(old.unwanted, prospect.unwanted) ? ~old.wanted[0] : novel;
      ASSERT_EQ(antichain.insert(prospect), novel != 0) << words << " words, round " << round;
      earlier.push_back(prospect);
    }
  }
}

TEST(Antichain, ColumnsChangeNeitherTheResultNorTheWork) {
  for (const size_t words : {1, 2, 7}) {
    std::mt19937_64 dice(words);
    Antichain scanned(1 << 20);
    Antichain indexed(4);
    size_t largest = 0;
    for (int round = 0; round < 8000; ++round) {
      const Prospect prospect = random_prospect(dice, words, round / 8000.0);
      ASSERT_EQ(indexed.insert(prospect), scanned.insert(prospect)) << words << " words, round " << round;
      ASSERT_EQ(indexed.take_work(), scanned.take_work()) << words << " words, round " << round;
      largest = std::max(largest, indexed.size());
    }
    EXPECT_GT(largest, 1024) << "the columns never had a second block";
    EXPECT_LT(indexed.size(), largest / 2) << "the columns were never rebuilt";
    EXPECT_EQ(indexed.take_sorted(), scanned.take_sorted());
  }
}

}  // namespace
}  // namespace nwp::runtime
