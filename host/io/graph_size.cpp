#include "io/graph_size.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstring>
#include <set>

#include "io/text_source.h"
#include "support/hash.h"

namespace entrain {
namespace {

// Counts distinct words by how small the smallest of their hashes are.
class DistinctWords {
 public:
  void add(std::string_view word) {
    const std::uint64_t hash = mix_bits(std::hash<std::string_view>()(word));
    if (smallest_.size() == kKept && hash >= *smallest_.rbegin()) return;
    smallest_.insert(hash);
    if (smallest_.size() > kKept) smallest_.erase(std::prev(smallest_.end()));
  }

  std::uint64_t count() const {
    if (smallest_.size() < kKept) return smallest_.size();
    return static_cast<std::uint64_t>(1.1 * kKept * 0x1p64 / static_cast<double>(*smallest_.rbegin()));
  }

 private:
  static constexpr std::size_t kKept = 1024;
  std::set<std::uint64_t> smallest_;
};

bool parts_words(char letter) { return letter == ' ' || letter == '\t' || letter == ',' || letter == ';'; }

// An entry takes 8 bytes and a column 32, which may all count as entries here.
GraphSize size_of_binary_matrix(TextSource& source) {
  std::array<char, 1 << 16> bytes{};
  GraphSize size;
  size.edges = source.read_bytes(bytes.data(), bytes.size()) / 8;
  std::memcpy(&size.nodes, bytes.data() + 4, sizeof size.nodes);
  while (const std::size_t count = source.read_bytes(bytes.data(), bytes.size())) size.edges += count / 8;
  size.name_bytes = 10 * size.nodes;
  return size;
}

// Packed, an entry takes two bytes or more.
GraphSize size_of_archive(TextSource& source) {
  std::array<char, 1 << 16> bytes{};
  GraphSize size;
  while (const std::size_t count = source.read_bytes(bytes.data(), bytes.size())) size.edges += count / 2;
  size.nodes = size.edges / 8;
  size.name_bytes = 10 * size.nodes;
  return size;
}

}  // namespace

// A line is an edge between its first two words. Only a long row of numbers is a list of neighbours.
GraphSize rough_graph_size(const std::string& path, const Options& options, const Context& context) {
  TextSource source(path, options.encoding);
  if (source.binary_format() == "mci") return size_of_binary_matrix(source);
  if (source.binary_format() == "npz") return size_of_archive(source);
  GraphSize size;
  DistinctWords names;
  std::uint64_t name_bytes = 0;
  std::uint64_t lines = 0;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t /*number*/) {
    std::uint64_t words = 0;
    std::uint64_t numbers = 0;
    for (const char* at = line.begin(); (at = std::find_if_not(at, line.end(), parts_words)) != line.end();) {
      const std::string_view word(at, std::find_if(at, line.end(), parts_words));
      numbers += static_cast<std::uint64_t>(std::isdigit(static_cast<unsigned char>(word.front())) != 0);
      if (words++ < 2) {
        names.add(word);
        name_bytes += word.size();
      }
      at = word.end();
    }
    size.edges += words > 4 && numbers + 1 >= words ? numbers : 1;
    ++lines;
  });
  size.nodes = names.count();
  size.name_bytes = size.nodes * (name_bytes / (2 * lines + 1) + 1);
  return size;
}

}  // namespace entrain
