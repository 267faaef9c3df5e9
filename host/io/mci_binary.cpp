// The binary form of mcl's native matrix, as a 64-bit little-endian build writes it:
//
//   4 bytes of magic; then 64-bit counts of the columns and the rows, and flags
//   the columns' indices and the rows', each as a vector, unless its flag (1, 2) says that they are 0, 1, 2...
//   a 64-bit offset for each column, and one more
//   each column as a vector
//
// A vector is a 64-bit length and index, a double, and then entries of a 32-bit index and a float.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats.h"
#include "io/graph_builder.h"

namespace entrain {
namespace {

class BinaryMatrixReader {
 public:
  BinaryMatrixReader(TextSource& source, const Options& options, const Context& context)
      : source_(source), context_(context), builder_(source, options, context) {}

  GraphData read() && {
    number<std::uint32_t>();
    const auto columns = number<std::uint64_t>();
    if (number<std::uint64_t>() != columns) {
      source_.fail(0, "the matrix is not square, so it is not a graph; is it a clustering?");
    }
    const auto flags = number<std::uint64_t>();
    require(flags <= 3, "its flags are unknown");
    size_ = builder_.checked_node_count(columns, 0);
    domain_ = read_domain((flags & 1) != 0);
    if (read_domain((flags & 2) != 0) != domain_) {
      source_.fail(0, "the rows and the columns have different indices, so this is not a graph");
    }
    read_columns();
    char more = 0;
    require(source_.read_bytes(&more, 1) == 0, "more follows its last column");
    return native_graph(std::move(builder_), size_, std::move(domain_));
  }

 private:
  struct Entry {
    std::uint32_t index;
    float value;
  };

  struct VectorHead {
    std::uint64_t length;
    std::uint64_t index;
    double value;
  };

  void require(bool condition, std::string_view fault) const {
    if (condition) return;
    source_.fail(0, fmt::format("the binary matrix is damaged: {}; write it again, or convert it to text with `mcx "
                                "convert` where it was written",
                                fault));
  }

  void fill(void* bytes, std::size_t count) {
    require(source_.read_bytes(static_cast<char*>(bytes), count) == count, "it ends early");
  }

  template <class Number>
  Number number() {
    Number value{};
    fill(&value, sizeof value);
    return value;
  }

  // A piece at a time, so that a damaged length allocates no more than the file holds.
  template <class Item>
  void read_list(std::uint64_t length, Array<Item>& list) {
    constexpr std::uint64_t kPiece = 1 << 16;
    for (list.clear(); list.size() < length;) {
      const std::size_t start = list.size();
      list.resize(std::min(length, start + kPiece));
      fill(list.data() + start, (list.size() - start) * sizeof(Item));
    }
  }

  void read_entries(std::uint64_t length) {
    require(length <= size_, "a column is longer than the matrix");
    read_list(length, entries_);
    require(std::ranges::adjacent_find(entries_, std::greater_equal(), &Entry::index) == entries_.end(),
            "a column's indices are out of order");
  }

  // Empty for 0, 1, 2...
  std::vector<std::uint64_t> read_domain(bool is_plain) {
    std::vector<std::uint64_t> indices;
    if (is_plain) return indices;
    read_entries(number<VectorHead>().length);
    require(entries_.size() == size_, "its list of indices is short");
    if (entries_.back().index == size_ - 1) return indices;
    for (const Entry& entry : entries_) indices.push_back(entry.index);
    return indices;
  }

  NodeId node_for(std::uint64_t index) const {
    const auto found = std::ranges::lower_bound(domain_, index);
    require(domain_.empty() ? index < size_ : found != domain_.end() && *found == index,
            "an index is outside the matrix");
    return static_cast<NodeId>(domain_.empty() ? index : found - domain_.begin());
  }

  void read_columns() {
    Array<std::uint64_t> offsets;
    read_list(std::uint64_t{size_} + 1, offsets);
    for (NodeId column = 0; column < size_; ++column) {
      if (column % 4096 == 0) context_.progress("reading");
      const auto head = number<VectorHead>();
      read_entries(head.length);
      require(offsets[column + 1] - offsets[column] == sizeof head + head.length * sizeof(Entry) &&
                  node_for(head.index) == column,
              "a column is not where its table says");
      for (const Entry& entry : entries_) {
        require(std::isfinite(entry.value), "a weight is not a finite number");
        const NodeId row = node_for(entry.index);
        if (const auto weight = builder_.weights().take(entry.value))
          builder_.add({column, row, *weight}, Arrow::one_way);
      }
    }
  }

  TextSource& source_;
  const Context& context_;
  GraphBuilder builder_;
  NodeId size_ = 0;
  std::vector<std::uint64_t> domain_;
  Array<Entry> entries_;
};

}  // namespace

GraphData read_binary_mci(TextSource& source, const Options& options, const Context& context) {
  return BinaryMatrixReader(source, options, context).read();
}

}  // namespace entrain
