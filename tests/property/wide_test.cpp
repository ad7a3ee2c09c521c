#include "base/wide.h"

#include <gtest/gtest.h>

#include <random>

#include "support/effort.h"

namespace surebound::test {

TEST(Wide, FloatTextReadsBack) {
  std::mt19937_64 random(first_seed());
  for (int i = 0; i < case_count(1000); ++i) {
    const double value = std::ldexp(static_cast<double>(random()), static_cast<int>(random() % 200) - 130);
    ASSERT_EQ(std::stod(float_text(value)), value);
  }
}

}  // namespace surebound::test
