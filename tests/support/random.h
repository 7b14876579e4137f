#pragma once

#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <random>

namespace nwp::testing {

// One seed gives the same choices with every standard library, which its distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  size_t below(size_t bound) { return engine_() % bound; }
  bool chance(unsigned percent) { return below(100) < percent; }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return std::data(choices)[below(choices.size())];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace nwp::testing
