// Comparing the engines' matrices, whose columns are in no order.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <vector>

#include "graph/csr.h"

namespace entrain::testing {

// The stated tolerance of a step: the sum over a column of the absolute differences from the reference.
inline constexpr double kColumnTolerance = 1e-4;

using Column = std::map<NodeId, double>;

inline Csr matrix_of(const std::vector<Column>& columns) {
  Csr matrix;
  for (const Column& column : columns) {
    for (const auto& [row, value] : column) matrix.append(row, static_cast<float>(value));
    matrix.close_list();
  }
  return matrix;
}

// As after a few inflations: the first columns have a few large flows, and hundreds near 1e-6 in rows that some of
// their neighbours have too. The others are loops.
inline Csr matrix_with_faint_flows(NodeId size) {
  constexpr NodeId kBusy = 192;
  std::mt19937 random(4);
  std::vector<Column> columns(size);
  for (NodeId node = 0; node < size; ++node) columns[node][node] = 1;
  for (NodeId node = 0; node < kBusy; ++node) {
    const auto faint = [&] { return 1e-6 * static_cast<double>(1 + random() % 16); };
    for (int entry = 0; entry < 6; ++entry)
      columns[node][random() % kBusy] = static_cast<double>(1 + random() % 9) / 10;
    for (int entry = 0; entry < 20; ++entry) columns[node].emplace(random() % kBusy, faint());
    for (int entry = 0; entry < 40; ++entry)
      columns[node].emplace((node + 48) / 16 * 16 % kBusy + random() % 16, faint());
    for (int entry = 0; entry < 150; ++entry) columns[node].emplace(random() % size, faint());
    double total = 0;
    for (const auto& [row, value] : columns[node]) total += value;
    for (auto& [row, value] : columns[node]) value /= total;
  }
  return matrix_of(columns);
}

inline Column column_of(const Csr& matrix, NodeId node) {
  Column column;
  matrix.for_each(node, [&](NodeId row, float value) { EXPECT_TRUE(column.emplace(row, value).second); });
  return column;
}

inline double distance(Column first, const Column& second) {
  for (const auto& [row, value] : second) first[row] -= value;
  double sum = 0;
  for (const auto& [row, difference] : first) sum += std::abs(difference);
  return sum;
}

inline void expect_close(const Csr& got, const Csr& wanted, double tolerance = kColumnTolerance) {
  ASSERT_EQ(got.size(), wanted.size());
  for (NodeId node = 0; node < got.size(); ++node) {
    ASSERT_LE(distance(column_of(got, node), column_of(wanted, node)), tolerance) << "column " << node;
  }
}

inline Csr with_sorted_columns(const Csr& matrix) {
  std::vector<Column> columns;
  for (NodeId node = 0; node < matrix.size(); ++node) columns.push_back(column_of(matrix, node));
  return matrix_of(columns);
}

}  // namespace entrain::testing
