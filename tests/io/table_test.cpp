#include <gmock/gmock.h>

#include <random>

#include "io/table/fields.h"
#include "io/table/plain_row.h"

namespace entrain::testing {
namespace {

TEST(Table, TheQuickSplitAgreesWithTheFullOne) {
  constexpr std::string_view kRareBytes = "  \t\t\"\x01\v!\xc2\xa0";
  std::mt19937 random(1);
  int quick = 0;
  for (int trial = 0; trial < 30000; ++trial) {
    std::vector<char> bytes(1 + random() % 30);  // of its own size, so that a sanitizer sees any read past it
    for (char& byte : bytes) byte = random() % 5 == 0 ? kRareBytes[random() % kRareBytes.size()] : 'a';
    const std::string_view line(bytes.data(), bytes.size());
    PlainRow row;
    if (!split_plain_row(line, row) || row.weight.find('\xa0') != std::string_view::npos) continue;
    ++quick;
    Cells found{row.source, row.target, row.weight};
    if (found[2].empty()) found.pop_back();
    Cells wanted;
    Unescaped unescaped;
    split_cells(line, {}, unescaped, wanted);
    ASSERT_EQ(found, wanted) << ::testing::PrintToString(line);
  }
  EXPECT_GT(quick, 3000);
}

}  // namespace
}  // namespace entrain::testing
