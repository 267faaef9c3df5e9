// Each rank reads the file's opening, from which the usual readers settle its layout, and then its own slice. The first
// rank joins their names in the order of the file. The opening's edges come once from each, which changes no maximum.
#include <fmt/format.h>
#include <sys/stat.h>

#include <fstream>

#include "io/doubts.h"
#include "io/edge_sink.h"
#include "io/read_graph.h"
#include "io/table/column_names.h"
#include "mpi/dealt_edges.h"
#include "support/name_index.h"

namespace entrain::mpi {
namespace {

// More than a block of a TextSource, so that every rank's first is the same.
constexpr std::uint64_t kOpeningBytes = TextSource::kBlockBytes + 4096;

class Collector final : public EdgeSink {
 public:
  void take(std::span<const Edge> edges) override { batches.emplace_back(edges.begin(), edges.end()); }
  void drop_first_nodes(NodeId count) override { dropped_nodes += count; }

  EdgeBatches batches;
  NodeId dropped_nodes = 0;
};

// Equal on the ranks that see the same file; 0 unless it is large, plain, and has a record on each line.
std::uint64_t identity_of(const std::string& path, const Options& options, std::uint64_t& size) try {
  struct stat facts {};
  if (path == "-" || stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) return 0;
  size = facts.st_size;
  if (size < 4 * kOpeningBytes) return 0;
  const TextSource source(path, options.encoding);
  if (source.compression() != "none" || !is_one_of(source.encoding(), "UTF-8 bytes") ||
      source.opening().find('"') != std::string_view::npos || source.opening_line() != 1) {
    return 0;
  }
  return std::hash<std::string>()(fmt::format("{} {} {}", size, facts.st_mtime, source.opening()));
} catch (const InputError&) {
  return 0;
}

std::vector<ByteRange> slice_of(const std::string& path, std::uint64_t size, const Ranks& ranks) {
  std::ifstream file(path, std::ios::binary);
  const auto start_of = [&](std::uint64_t rank) -> std::uint64_t {
    file.seekg(static_cast<std::streamoff>(kOpeningBytes + (size - kOpeningBytes) / ranks.count() * rank));
    file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
    return file.good() && rank < static_cast<std::uint64_t>(ranks.count()) ? static_cast<std::uint64_t>(file.tellg())
                                                                           : size;
  };
  const std::uint64_t opening = start_of(0);
  const std::uint64_t begin = start_of(ranks.rank());
  return {{0, opening}, {begin, start_of(ranks.rank() + 1)}};
}

// Equal on the ranks that understood the file alike; 0 if it may not be read in slices.
std::uint64_t understanding_of(const GraphData& part, NodeId dropped_nodes) {
  const Origin& origin = part.origin;
  if (!origin.warnings.empty() || !is_one_of(origin.format, "edgelist csv tsv blast string")) return 0;
  if (part.names.text().find('"') != std::string_view::npos) return 0;
  return std::hash<std::string>()(
      fmt::format("{} {} {} {} {}", origin.format, origin.encoding, origin.header, origin.weighted, dropped_nodes));
}

bool all_agree(const Ranks& ranks, std::uint64_t own) {
  return std::ranges::count(ranks.each_of(own), own) == ranks.count() && own != 0;
}

// What the whole file calls each of this rank's nodes. The first rank's names become those of the whole file.
std::vector<NodeId> join_names(const Ranks& ranks, Names& names) {
  NameIndex index;
  std::vector<NodeId> numbers;
  ranks.on_first([&] {
    for (NodeId node = 0; node < names.size(); ++node) numbers.push_back(index.find_or_add(names[node]));
  });
  for (int sender = 1; sender < ranks.count(); ++sender) {
    std::vector<std::vector<char>> texts(ranks.count());
    ranks.together([&] {
      for (NodeId node = 0; ranks.rank() == sender && node < names.size(); ++node) {
        texts[0].insert(texts[0].end(), names[node].begin(), names[node].end());
        texts[0].push_back('\n');
      }
    });
    Parcels parcels = ranks.exchange(Parcels::of(texts));
    std::vector<std::vector<NodeId>> answers(ranks.count());
    ranks.on_first([&] {
      const std::span<const char> all = parcels.as<char>(sender);
      for (std::string_view text(all.data(), all.size()); !text.empty();)
        answers[sender].push_back(index.find_or_add(take_line(text)));
    });
    parcels = ranks.exchange(Parcels::of(answers));
    if (ranks.rank() == sender) numbers.assign(parcels.as<NodeId>(0).begin(), parcels.as<NodeId>(0).end());
  }
  names = std::move(index).take_names();
  return numbers;
}

}  // namespace

std::optional<DealtEdges> read_side_by_side(const Ranks& ranks, const std::string& path, const Options& options,
                                            const Context& context) {
  if (ranks.count() == 1 || (options.repeats != "max" && options.repeats != "min")) return std::nullopt;
  std::uint64_t size = 0;
  if (!all_agree(ranks, identity_of(path, options, size))) return std::nullopt;

  Collector collector;
  DealtEdges dealt;
  std::uint64_t understanding = 0;
  ranks.together([&] {
    try {
      collector.slices = slice_of(path, size, ranks);
      dealt.description = read_graph_data(path, options, Context(context.threads()), &collector);
      understanding = understanding_of(dealt.description, collector.dropped_nodes);
    } catch (const InputError&) {
      // Only a reading of the whole can give the right line.
    }
  });
  if (!all_agree(ranks, understanding)) return std::nullopt;

  const std::vector<NodeId> numbers = join_names(ranks, dealt.description.names);
  dealt.batches = std::move(collector.batches);
  const NodeId dropped = collector.dropped_nodes;
  for (EdgeBatch& batch : dealt.batches) {
    for (Edge& edge : batch) edge = {numbers[edge.source - dropped], numbers[edge.target - dropped], edge.weight};
  }
  ranks.on_first([&] {
    const Context keeping(1, context.keeping_warnings_in(dealt.description.origin.warnings));
    doubt_spelled_numbers(TextSource(path, options.encoding), dealt.description.names, keeping);
    context.progress(kReadPhase, 0, what_was_read(dealt.description.origin) + "; side by side");
  });
  return dealt;
}

}  // namespace entrain::mpi
