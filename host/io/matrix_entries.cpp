#include "io/matrix_entries.h"

#include <utility>

namespace entrain {

void MatrixEntries::add(NodeId row, NodeId column, std::string_view entry, std::uint64_t line) {
  if (entry.empty() || entry == "NA" || (column == row && entry == "-")) return;
  WeightReader& weights = builder_.weights();
  const double value = entry == "0" ? 0 : weights.number_in(entry, line);
  if (value == 0 && (!weights.reads_distances() || row == column)) return;
  if (weights.reads_distances() && row != column) {
    Triangle& triangle = triangles_[row < column ? 0 : 1];
    if (value == 0 && !triangle.has_other_numbers) {
      std::vector<Zeros>& runs = triangle.waiting;
      if (runs.empty() || runs.back().row != row || runs.back().end != column) runs.push_back({row, column, column});
      ++runs.back().end;
      return;
    }
    if (!std::exchange(triangle.has_other_numbers, true)) add_waiting(triangle);
  }
  if (const auto weight = weights.take(value, entry, line)) builder_.add({row, column, *weight}, Arrow::one_way);
}

void MatrixEntries::finish() {
  builder_.note(Arrow::one_way);
  if (triangles_[0].has_other_numbers || triangles_[1].has_other_numbers) return;
  for (Triangle& triangle : triangles_) add_waiting(triangle);
}

void MatrixEntries::add_waiting(Triangle& triangle) {
  for (const Zeros& run : std::exchange(triangle.waiting, {})) {
    for (NodeId column = run.begin; column < run.end; ++column) builder_.add(run.row, column, "0", 0, Arrow::one_way);
  }
}

}  // namespace entrain
