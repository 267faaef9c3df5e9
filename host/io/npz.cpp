// A sparse matrix as scipy.sparse.save_npz writes it. Nodes are named by their indices, from 0 as in Python.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "io/formats.h"
#include "io/npy_archive.h"

namespace entrain {
namespace {

struct SparseEntry {
  std::pair<NodeId, NodeId> place;  // the row and the column, or in CSC the other way round
  double value;
};

class NpzMatrix {
 public:
  NpzMatrix(TextSource& source, NpyArchive& archive, const GraphBuilder& builder) : source_(source) {
    // Collections of graphs for learning keep the adjacency beside other matrices.
    std::string prefix;
    if (archive.has("adj_indptr")) prefix = "adj_";
    if (archive.has("adj_matrix.indptr")) prefix = "adj_matrix.";
    const NpyArray shape = archive.array(prefix + "shape");
    format_ = archive.has(prefix + "format") ? archive.array(prefix + "format").text() : "csr";
    if (format_ != "csr" && format_ != "csc" && format_ != "coo")
      source.fail(0, "the matrix is stored as " + in_quotes(format_) + "; save it after tocsr()");
    if (shape.size() != 2 || shape[0] != shape[1]) source.fail(0, "the matrix is not square, so it is not a graph");
    size_ = builder.checked_node_count(index_below(shape[0], 0x1p62), 0);
    values_ = archive.array(prefix + "data");
    majors_ = archive.array(prefix + (format_ == "coo" ? "row" : "indptr"));
    minors_ = archive.array(prefix + (format_ == "coo" ? "col" : "indices"));
    require(minors_->size() == values_->size() && majors_->size() == (format_ == "coo" ? values_->size() : size_ + 1));
  }

  NodeId size() const { return size_; }
  bool is_by_columns() const { return format_ == "csc"; }

  // Entries in one place add up, as SciPy defines them.
  template <class Visit>
  void for_each_place(const Visit& visit) const {
    bool is_canonical = true;
    std::optional<std::pair<NodeId, NodeId>> last;
    for_each_stored([&](const SparseEntry& entry) { is_canonical &= std::exchange(last, entry.place) < entry.place; });
    if (is_canonical) return for_each_stored(visit);
    std::vector<SparseEntry> entries;
    for_each_stored([&](const SparseEntry& entry) { entries.push_back(entry); });
    std::ranges::stable_sort(entries, {}, &SparseEntry::place);
    for (std::size_t at = 0; at < entries.size();) {
      SparseEntry sum = entries[at];
      while (++at < entries.size() && entries[at].place == sum.place) sum.value += entries[at].value;
      visit(sum);
    }
  }

 private:
  void require(bool holds) const {
    if (!holds) source_.fail(0, "the matrix's arrays don't fit together; write it again with scipy.sparse.save_npz");
  }

  std::uint64_t index_below(double number, double end) const {
    require(number >= 0 && number < end);
    return static_cast<std::uint64_t>(number);
  }

  template <class Visit>
  void for_each_stored(const Visit& visit) const {
    const NpyArray& majors = *majors_;
    const auto count = static_cast<double>(values_->size());
    const auto visit_at = [&](NodeId major, std::size_t at) {
      visit(SparseEntry{{major, index_below((*minors_)[at], size_)}, (*values_)[at]});
    };
    if (format_ == "coo") {
      for (std::size_t at = 0; at < majors.size(); ++at) visit_at(index_below(majors[at], size_), at);
      return;
    }
    require(majors[0] == 0);
    for (std::size_t major = 0, at = 0; major < size_; ++major) {
      const std::uint64_t end = index_below(majors[major + 1], count + 1);
      require(at <= end);
      for (; at < end; ++at) visit_at(major, at);
    }
  }

  const TextSource& source_;
  std::string format_;
  NodeId size_ = 0;
  std::optional<NpyArray> values_;
  std::optional<NpyArray> majors_;
  std::optional<NpyArray> minors_;
};

}  // namespace

GraphData read_npz(TextSource& source, const Options& options, const Context& context) {
  if (source.binary_format() != "npz") source.fail(0, "this is not an .npz; check --format");
  GraphBuilder builder(source, options, context);
  NodeId size = 0;
  {
    NpyArchive archive(source);
    const NpzMatrix matrix(source, archive, builder);
    size = matrix.size();
    matrix.for_each_place([&](const SparseEntry& entry) {
      auto [row, column] = entry.place;
      if (matrix.is_by_columns()) std::swap(row, column);
      if (entry.value == 0 && !builder.weights().reads_distances()) return;
      if (const auto weight = builder.weights().take(entry.value)) builder.add({row, column, *weight}, Arrow::one_way);
    });
  }
  Names names;
  for (NodeId node = 0; node < size; ++node) names.push_back(std::to_string(node));
  return std::move(builder).finish(std::move(names));
}

}  // namespace entrain
