#include <gtest/gtest.h>

#include "semiring/all.h"
#include "surebound/error.h"

namespace surebound::test {

template <typename S>
class SemiringLaws : public testing::Test {
 protected:
  static std::vector<typename S::Value> samples() {
    std::vector<typename S::Value> values;
    for (const char* text : {"0", "1", "0.25", "0.5", "0.50", "0.9", "2", "3.5", "100", "Infinity"}) {
      if (const auto value = S::parse(text)) values.push_back(*value);
    }
    return values;
  }
};
using AllSemirings = testing::Types<BooleanSemiring, BagSemiring, TropicalSemiring, ViterbiSemiring, FuzzySemiring>;
TYPED_TEST_SUITE(SemiringLaws, AllSemirings, );

TYPED_TEST(SemiringLaws, IsACommutativeSemiring) {
  using S = TypeParam;
  for (const typename S::Value a : this->samples()) {
    EXPECT_TRUE(S::add(a, S::zero()) == a);
    EXPECT_TRUE(S::multiply(a, S::one()) == a);
    EXPECT_TRUE(S::multiply(a, S::zero()) == S::zero());
    for (const typename S::Value b : this->samples()) {
      EXPECT_TRUE(S::add(a, b) == S::add(b, a));
      EXPECT_TRUE(S::multiply(a, b) == S::multiply(b, a));
      for (const typename S::Value c : this->samples()) {
        EXPECT_TRUE(S::add(S::add(a, b), c) == S::add(a, S::add(b, c)));
        EXPECT_TRUE(S::multiply(S::multiply(a, b), c) == S::multiply(a, S::multiply(b, c)));
        EXPECT_TRUE(S::multiply(a, S::add(b, c)) == S::add(S::multiply(a, b), S::multiply(a, c)));
      }
    }
  }
}

TYPED_TEST(SemiringLaws, IsPositiveAndTotallyOrdered) {
  using S = TypeParam;
  for (const typename S::Value a : this->samples()) {
    EXPECT_TRUE(S::parse(S::text(a)) == std::make_optional(a));
    for (const typename S::Value b : this->samples()) {
      EXPECT_EQ(S::add(a, b) == S::zero(), a == S::zero() && b == S::zero());
      EXPECT_EQ(S::multiply(a, b) == S::zero(), a == S::zero() || b == S::zero());
      EXPECT_EQ(int{S::less(a, b)} + int{S::less(b, a)} + int{a == b}, 1);
      EXPECT_FALSE(S::less(S::add(a, b), a));
      for (const typename S::Value c : this->samples()) {
        EXPECT_FALSE(S::less(a, b) && S::less(S::multiply(b, c), S::multiply(a, c)));
      }
    }
  }
}

TYPED_TEST(SemiringLaws, TraitsNameTheSameArithmetic) {
  using S = TypeParam;
  const auto number = [](const typename S::Value& a) {
    return S::text(a) == "true" ? 1.0 : S::text(a) == "false" ? 0.0 : std::stod(S::text(a));
  };
  const auto apply = [](Operation operation, double a, double b) {
    if (operation == Operation::Sum || operation == Operation::Product)
      return operation == Operation::Sum ? a + b : a * b;
    return operation == Operation::Least ? std::min(a, b) : std::max(a, b);
  };
  for (const typename S::Value a : this->samples()) {
    for (const typename S::Value b : this->samples()) {
      EXPECT_DOUBLE_EQ(number(S::add(a, b)), apply(S::kTraits.add, number(a), number(b)));
      EXPECT_DOUBLE_EQ(number(S::multiply(a, b)), apply(S::kTraits.multiply, number(a), number(b)));
    }
  }
}

TEST(Decimal, ReadsComparesAndOverflows) {
  EXPECT_EQ(Decimal::parse("-1.25e1")->text(), "-12.5");
  EXPECT_EQ(Decimal::parse("2e+3")->text(), "2000");
  for (const char* bad : {"", ".", "1.2.3", "1e", "x", "1e39", "--1"}) EXPECT_FALSE(Decimal::parse(bad)) << bad;
  EXPECT_TRUE(*Decimal::parse("1e37") > *Decimal::parse("1e-30"));
  EXPECT_THROW(*Decimal::parse("1e37") * *Decimal::parse("100"), Error);
}

}  // namespace surebound::test
