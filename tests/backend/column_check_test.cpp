#include "backend/column_check.h"

#include <gtest/gtest.h>

#include <cmath>

namespace entrain::testing {
namespace {

TEST(ColumnCheck, PassesTheRightColumnAndNoWrongOne) {
  const reference::Column products{{0, 0.25F}, {1, 0.3F}, {0, 0.25F}, {2, 0.15F}, {3, 0.05F}};
  ColumnCheck check(5);
  const auto passes = [&](const reference::Column& result) {
    return check.is_plausible(products, result, {0.1F, 10, 0, 0.9F}, 2);
  };
  const auto inflated = [](const reference::Column& kept) { return reference::inflated(kept, 2); };

  EXPECT_FALSE(passes({{0, 0.5F}, {1, 0.3F}, {2, 0.2F}})) << "not inflated";
  EXPECT_FALSE(passes(inflated({{0, 0.5F}, {1, 0.3F}}))) << "pruned too much";
  EXPECT_FALSE(passes(inflated({{0, 0.5F}, {2, 0.15F}}))) << "a large entry is lost";
  EXPECT_FALSE(passes(inflated({{0, 0.5F}, {1, 0.3F}, {2, 0.15F}, {3, 0.05F}}))) << "not pruned";
  EXPECT_FALSE(passes(inflated({{0, 0.5F}, {1, 0.3F}, {4, 0.15F}}))) << "a wrong row";
  EXPECT_FALSE(passes({{0, NAN}, {1, 0.25F}, {2, 0.06F}}));
  EXPECT_FALSE(passes({{9, 1}}));
  EXPECT_TRUE(passes(inflated({{2, 0.15F}, {0, 0.5F}, {1, 0.3F}})));
}

TEST(ColumnCheck, AllowsEitherSideOfACutoffThatIsMetExactly) {
  const reference::Column products{{0, 0.9F}, {1, 0.1F}};
  ColumnCheck check(2);
  EXPECT_TRUE(check.is_plausible(products, reference::inflated(products, 2), {0.1F, 10, 0, 0.9F}, 2));
  EXPECT_TRUE(check.is_plausible(products, reference::Column{{0, 1}}, {0.1F, 10, 0, 0.9F}, 2));
}

}  // namespace
}  // namespace entrain::testing
