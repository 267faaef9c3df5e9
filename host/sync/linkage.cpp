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
  std::span<const MergeLink> links() const { return links_; }

 private:
  NodeId root(NodeId node) {
    NodeId top = shortcuts_[node];
    while (shortcuts_[top] != top) top = shortcuts_[top] = shortcuts_[shortcuts_[top]];
    return shortcuts_[node] = top;
  }

  std::vector<MergeLink> links_;
  std::vector<NodeId> sizes_;
  std::vector<NodeId> shortcuts_;
  std::vector<NodeId> children_;
};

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

std::vector<NodeId> linked_clusters(NetworkEngine& network, std::span<const Edge> edges,
                                    std::span<const double> volumes, const ModularityGoal& goal) {
  constexpr std::size_t kAhead = 16;
  const auto size = static_cast<NodeId>(volumes.size());
  MergeForest forest(size);
  for (std::size_t at = 0; at < edges.size(); ++at) {
    if (at + kAhead < edges.size()) forest.prefetch_root(edges[at + kAhead].target);
    forest.join(edges[at].source, edges[at].target);
  }
  const std::vector<bool> pays =
      merges_that_pay(forest, network.weights_across(forest.links(), forest.merge_count()), volumes, goal);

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
