// Comparing the engines' matrices, whose columns are in no order.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <map>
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

inline void expect_close(const Csr& got, const Csr& wanted) {
  ASSERT_EQ(got.size(), wanted.size());
  for (NodeId node = 0; node < got.size(); ++node) {
    ASSERT_LE(distance(column_of(got, node), column_of(wanted, node)), kColumnTolerance) << "column " << node;
  }
}

inline Csr with_sorted_columns(const Csr& matrix) {
  std::vector<Column> columns;
  for (NodeId node = 0; node < matrix.size(); ++node) columns.push_back(column_of(matrix, node));
  return matrix_of(columns);
}

}  // namespace entrain::testing
