#include "sync/linkage.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/prefetch.h"

namespace entrain {
namespace {

// A union-find forest that remembers its history: paths are never shortened, so the merge that first connected two
// nodes can be found later. Hanging small trees under large ones keeps it shallow.
class MergeForest {
 public:
  explicit MergeForest(NodeId count) : links_(count), sizes_(count, 1), shortcuts_(all_nodes(count)) {}

  void prefetch_root(NodeId node) const { prefetch(&shortcuts_[node]); }

  void join(NodeId a, NodeId b) {
    if (shortcuts_[a] == shortcuts_[b]) return;
    a = root(a);
    b = root(b);
    if (a == b) return;
    if (sizes_[a] < sizes_[b]) std::swap(a, b);
    sizes_[a] += sizes_[b];
    shortcuts_[b] = a;
    links_[b] = {a, static_cast<NodeId>(children_.size())};
    children_.push_back(b);
  }

  NodeId merge_count() const { return static_cast<NodeId>(children_.size()); }
  NodeId child_of(NodeId merge) const { return children_[merge]; }
  NodeId parent_of(NodeId merge) const { return links_[children_[merge]].parent; }

  // For two distinct nodes of one tree.
  NodeId merge_between(NodeId a, NodeId b) const {
    NodeId merge = 0;
    while (a != b) {
      const Link first = links_[a];
      const Link second = links_[b];
      const bool is_first_older = first.merge < second.merge;
      merge = std::min(first.merge, second.merge);
      a = is_first_older ? first.parent : a;
      b = is_first_older ? b : second.parent;
    }
    return merge;
  }

 private:
  struct Link {
    NodeId parent = kNoNode;
    NodeId merge = kNoNode;
  };

  NodeId root(NodeId node) {
    NodeId top = shortcuts_[node];
    while (shortcuts_[top] != top) top = shortcuts_[top] = shortcuts_[shortcuts_[top]];
    return shortcuts_[node] = top;
  }

  std::vector<Link> links_;
  std::vector<NodeId> sizes_;
  std::vector<NodeId> shortcuts_;
  std::vector<NodeId> children_;
};

// The weight between the two sides of each merge.
std::vector<double> weights_across(const MergeForest& forest, const Array<Edge>& edges, Array<Edge>& scratch,
                                   const Context& context) {
  parallel_for(context, edges.size(), 1 << 14, [&](std::size_t at) {
    scratch[at] = {forest.merge_between(edges[at].source, edges[at].target), 0, edges[at].weight};
  });
  std::vector<double> weights(forest.merge_count());
  for (const Edge& edge : scratch) weights[edge.source] += edge.weight;
  return weights;
}

// For each merge, whether the group that it made is better whole.
std::vector<bool> merges_that_pay(const MergeForest& forest, std::span<const double> across,
                                  std::span<const double> volumes, const ModularityGoal& goal) {
  struct Group {
    double volume;
    double largest_part;  // by volume, of its best parts
    double shortfall;     // what it loses whole, against those parts
  };
  std::vector<Group> groups;
  for (const double volume : volumes) groups.push_back({volume, volume, 0});
  const double penalty = goal.resolution / std::accumulate(volumes.begin(), volumes.end(), 0.0);
  std::vector<bool> pays(forest.merge_count());
  for (NodeId merge = 0; merge < forest.merge_count(); ++merge) {
    Group& group = groups[forest.parent_of(merge)];
    const Group& other = groups[forest.child_of(merge)];
    group.shortfall += other.shortfall + penalty * group.volume * other.volume - across[merge];
    group.volume += other.volume;
    group.largest_part = std::max(group.largest_part, other.largest_part);
    pays[merge] = -group.shortfall > goal.least_gain * (group.volume - group.largest_part);
    if (pays[merge]) group = {group.volume, group.volume, 0};
  }
  return pays;
}

}  // namespace

Linkage::Linkage(const Csr& graph, std::span<const double> volumes, const ModularityGoal& goal, const Context& context)
    : volumes_(volumes), goal_(goal), context_(context), grades_(graph.entries() / 2), sorted_(grades_.size()) {
  edges_.reserve(grades_.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    graph.for_each(node, [&](NodeId target, float weight) {
      if (node < target) edges_.push_back({node, target, weight});
    });
  }
}

void Linkage::sort_by_grade() {
  constexpr std::size_t kPiece = 1 << 18;
  std::vector<std::array<std::uint64_t, kGrades>> places(edges_.size() / kPiece + 1);
  parallel_for(context_, edges_.size(), kPiece, [&](std::size_t at) { ++places[at / kPiece][grades_[at]]; });
  std::uint64_t next = 0;
  for (std::uint32_t grade = 0; grade < kGrades; ++grade) {
    for (auto& piece : places) next += std::exchange(piece[grade], next);
  }
  parallel_for(context_, edges_.size(), kPiece,
               [&](std::size_t at) { sorted_[places[at / kPiece][grades_[at]]++] = edges_[at]; });
}

std::vector<NodeId> Linkage::clusters_by_grade() {
  constexpr std::size_t kAhead = 16;
  const auto size = static_cast<NodeId>(volumes_.size());
  sort_by_grade();
  MergeForest forest(size);
  for (std::size_t at = 0; at < sorted_.size(); ++at) {
    if (at + kAhead < sorted_.size()) forest.prefetch_root(sorted_[at + kAhead].target);
    forest.join(sorted_[at].source, sorted_[at].target);
  }
  const std::vector<bool> pays =
      merges_that_pay(forest, weights_across(forest, edges_, sorted_, context_), volumes_, goal_);

  // From the last merge back: all that lies inside a group that pays takes that group's label.
  std::vector<NodeId> labels = all_nodes(size);
  std::vector<bool> is_settled(size);
  for (NodeId merge = forest.merge_count(); merge-- > 0;) {
    const NodeId parent = forest.parent_of(merge);
    if (!is_settled[parent] && !pays[merge]) continue;
    is_settled[parent] = is_settled[forest.child_of(merge)] = true;
    labels[forest.child_of(merge)] = labels[parent];
  }
  return labels;
}

}  // namespace entrain
