#include "tests/fuzz/target.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "io/groupings.h"
#include "io/read_graph.h"

namespace entrain::testing {
namespace {

void require(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error(what);
}

std::string file_in_memory(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
          "the input can't be written");
  return "/proc/self/fd/" + std::to_string(descriptor);
}

Options options_for(unsigned choice) {
  constexpr std::array kFormats{"auto",    "edgelist", "csv",    "tsv",    "matrix",  "mtx",    "metis", "gml",
                                "graphml", "pajek",    "sif",    "string", "mitab",   "konect", "blast", "mcl-abc",
                                "mci",     "xgmml",    "dimacs", "lgl",    "adjlist", "phylip", "npz"};
  Options options;
  options.format = choice % 2 == 0 ? "auto" : kFormats[choice / 2 % kFormats.size()];
  const unsigned other = choice / 2 % 19;
  if (other == 1) options.header = "yes";
  if (other == 2) options.header = "no";
  if (other == 3) options.weight_column = "none";
  if (other == 4) options.weight_column = "score";
  if (other == 5) options.weight_column = "4";
  if (other == 6) options.source_column = "3";
  if (other == 7) options.direction = "directed";
  if (other == 8) options.repeats = "sum";
  if (other == 9) options.min_weight = 1;
  if (other == 10) options.decimal = "comma";
  if (other == 11) options.delimiter = "semicolon";
  if (other == 12) options.node_names = "label";
  if (other == 13) options.encoding = "gbk";
  if (other == 14) options.transform = "neg-log10";
  if (other == 15) options.largest_component = true;
  if (other == 16) options.transform = "distance";
  if (other == 17) options.max_distance = 1;
  if (other == 18) options.max_weight = 2;
  return options;
}

void check_graph(const GraphData& graph) {
  const Csr& csr = graph.adjacency;
  require(csr.size() > 0 && graph.names.size() == csr.size(), "not one name for each node");
  for (NodeId node = 0; node < csr.size(); ++node) {
    require(!graph.names[node].empty(), "an empty name");
    csr.for_each(node, [&](NodeId target, float weight) {
      require(target < csr.size() && target != node && std::isfinite(weight) && weight >= 0, "a faulty edge");
      const NodeId* back = csr.targets.data();
      require(std::binary_search(back + csr.offsets[target], back + csr.offsets[target + 1], node), "a one-sided edge");
    });
  }
}

// A header may rightly declare millions of isolated nodes, which would only slow the search.
bool may_declare_millions(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const std::size_t end = std::min(bytes.find_first_not_of("0123456789", at), bytes.size());
    if (end - at >= 5 && end - at <= 9 && bytes[at] != '0') return true;
    at = end;
  }
  return false;
}

GraphData graph_to_group() {
  GraphData graph;
  for (const char* name : {"a", "b", "c", "d", "1", "2", "3", "New York"}) graph.names.push_back(name);
  return graph;
}

template <class Read>
void expect_result_or_message(const std::string& path, const Read& read) {
  try {
    read();
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with(path + ":"), error.what());
  }
}

}  // namespace

std::string read_in_every_way(std::string_view bytes, unsigned choice) {
  if (may_declare_millions(bytes)) return {};
  const std::string path = file_in_memory(bytes);
  const Options options = options_for(choice);
  std::string format;
  expect_result_or_message(path, [&] {
    const GraphData graph = read_graph_data(path, options, Context(1));
    check_graph(graph);
    format = graph.origin.format;
  });
  static const GraphData grouped = graph_to_group();
  static const GroupingReader reader(grouped);
  expect_result_or_message(path, [&] {
    const Grouping grouping = reader.read(path, options.header == "yes" ? "labels" : "auto", options.weight_column);
    require(!grouping.groups.empty() && grouping.names.size() == grouping.groups.size(), "not one name for each group");
    reader.labels_of(grouping, path);
  });
  return format;
}

}  // namespace entrain::testing

// For libFuzzer; see tests/fuzz/run. The last byte chooses the options, so a seed's line ending stands for the
// defaults. NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0)
    entrain::testing::read_in_every_way({reinterpret_cast<const char*>(data), size - 1}, data[size - 1] ^ '\n');
  return 0;
}
