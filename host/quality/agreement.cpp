// Mutual information and its adjustment for chance (Vinh, Epps and Bailey, 2010); the adjusted Rand index (Hubert and
// Arabie, 1985).
#include "quality/agreement.h"

#include <cmath>
#include <map>

#include "quality/hypergeometric.h"
#include "quality/overlaps.h"

namespace entrain {
namespace {

double pairs_in(double count) { return count * (count - 1) / 2; }

struct Margin {
  explicit Margin(const Partition& partition) : sizes(group_sizes(partition.labels, partition.count)) {
    const auto total = static_cast<double>(partition.labels.size());
    for (const double size : sizes) {
      entropy -= size / total * std::log(size / total);
      pairs += pairs_in(size);
      ++groups_by_size[size];
    }
  }

  std::vector<NodeId> sizes;
  std::map<double, double> groups_by_size;
  double entropy = 0;
  double pairs = 0;
};

double information_in_cell(double shared, double first_size, double second_size, double total) {
  return shared == 0 ? 0 : shared / total * std::log(shared * total / (first_size * second_size));
}

// Groups of one size all contribute alike, and n nodes have at most sqrt(2n) different sizes.
double expected_information(const Margin& first, const Margin& second, double total) {
  double expected = 0;
  for (const auto& one : first.groups_by_size) {
    for (const auto& other : second.groups_by_size) {
      const Hypergeometric overlap{total, one.first, other.first};
      double weight = 0;
      double information = 0;
      const auto add = [&](double shared, double ratio) {
        weight += ratio;
        information += ratio * information_in_cell(shared, one.first, other.first, total);
      };
      overlap.walk(overlap.mode(), 1, add);
      overlap.walk(overlap.mode(), -1, add);
      add(overlap.mode(), -1);  // both walks began with it
      expected += one.second * other.second * information / weight;
    }
  }
  return expected;
}

}  // namespace

Agreement agreement_between(const Partition& first, const Partition& second) {
  const std::vector<Overlap> overlaps = overlaps_of(Members(first), first.count, second);
  // Equal partitions score 1, even the trivial ones for which the formulas give 0 / 0.
  if (overlaps.size() == first.count && first.count == second.count) return {1, 1, 1, 1, 1};

  const auto total = static_cast<double>(first.labels.size());
  const Margin one(first);
  const Margin other(second);
  double information = 0;
  double pairs_in_both = 0;
  for (const Overlap& overlap : overlaps) {
    information += information_in_cell(overlap.nodes, one.sizes[overlap.group], other.sizes[overlap.cluster], total);
    pairs_in_both += pairs_in(overlap.nodes);
  }
  const double expected = expected_information(one, other, total);
  const double mean_entropy = (one.entropy + other.entropy) / 2;
  const double expected_pairs = one.pairs * other.pairs / pairs_in(total);
  const double ami = (information - expected) / (mean_entropy - expected);
  return {.nmi = information / mean_entropy,
          .ami = ami,
          .ami_max = (information - expected) / (std::max(one.entropy, other.entropy) - expected),
          .avi = ami,
          .ari = (pairs_in_both - expected_pairs) / ((one.pairs + other.pairs) / 2 - expected_pairs)};
}

}  // namespace entrain
