// The public API, as a program would use it.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "entrain/entrain.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

using Labels = std::vector<std::uint32_t>;

Options mcl_options() {
  Options options;
  options.method = "mcl";
  return options;
}

// A triangle, a clique of four, an edge between them, and a node alone.
Graph two_cliques(float weight) {
  std::vector<Edge> edges{{0, 1}, {0, 2}, {1, 2}, {2, 3}, {3, 4}, {3, 5}, {3, 6}, {4, 5}, {4, 6}, {5, 6}};
  for (Edge& edge : edges) edge.weight = weight;
  return {8, edges};
}

TEST(Api, FindsTheSameClustersAtAnyScaleOfWeights) {
  using Limits = std::numeric_limits<float>;
  for (const float weight : {1.0F, Limits::max(), Limits::min(), Limits::denorm_min()}) {
    const Result result = cluster(two_cliques(weight), mcl_options());
    EXPECT_EQ(result.labels, (Labels{1, 1, 1, 0, 0, 0, 0, 2})) << weight;
    EXPECT_EQ(result.clusters, 3);
    EXPECT_EQ(cluster(two_cliques(weight)).labels, result.labels) << weight;
    EXPECT_TRUE(result.converged);
  }
}

TEST(Api, GivesANodeTornBetweenTwoClustersToTheFirst) {
  const std::vector<Edge> path{{0, 1}, {1, 2}, {2, 3}, {3, 4}};
  EXPECT_EQ(cluster(Graph(5, path), mcl_options()).labels, (Labels{0, 0, 0, 1, 1}));
}

TEST(Api, ClustersGraphsWithNothingInThem) {
  EXPECT_EQ(cluster(Graph(0, {})).clusters, 0);
  EXPECT_EQ(cluster(Graph(3, {})).labels, (Labels{0, 1, 2}));
  EXPECT_EQ(cluster(two_cliques(0)).clusters, 8);
}

TEST(Api, FindsAsManyClustersAsAsked) {
  Options options;
  options.clusters = 2;
  EXPECT_EQ(cluster(two_cliques(1), options).labels, (Labels{0, 0, 0, 0, 0, 0, 0, 1}));
  options.clusters = 1;
  EXPECT_THROW(cluster(two_cliques(1), options), InputError);
}

TEST(Api, ASettingOfTheFormerDefaultStillSelectsIt) {
  const Result plain = cluster(two_cliques(1));
  EXPECT_FALSE(plain.balance);
  EXPECT_EQ(plain.levels.back(), plain.labels);
  std::vector<Options> former(5);
  former[0].inflation = 3;
  former[1].depth = 0;
  former[2].balance = 0;
  former[3].preset = "paper";
  former[4].method = "MLRMCL";
  for (const Options& options : former) EXPECT_TRUE(cluster(two_cliques(1), options).balance);
}

TEST(Api, ScoresLabelsOfAnyNumbering) {
  const Labels labels{70, 70, 70, 9, 9, 9, 9, 4000000000};
  const CutScores scores = score(two_cliques(1), labels);
  EXPECT_DOUBLE_EQ(scores.coverage, 0.9);
  EXPECT_DOUBLE_EQ(scores.modularity, 0.9 - (7.0 * 7 + 13 * 13) / 400);
  EXPECT_DOUBLE_EQ(scores.mean_ncut, (1.0 / 7 + 1.0 / 13) / 2);
  EXPECT_EQ(compare(labels, Labels{1, 1, 1, 0, 0, 0, 0, 2}).ari, 1);
  EXPECT_THROW(compare(labels, Labels{1}), InputError);
}

TEST(Api, RefusesBadEdgesAndOptions) {
  EXPECT_THROW(Graph(2, std::vector<Edge>{{0, 2}}), InputError);
  EXPECT_THROW(two_cliques(-1), InputError);
  EXPECT_THROW(two_cliques(NAN), InputError);
  Options options;
  options.inflation = NAN;
  EXPECT_THROW(cluster(two_cliques(1), options), InputError);
  options = {};
  options.method = "louvain";
  EXPECT_THROW(cluster(two_cliques(1), options), InputError);
}

TEST(Api, SaysWhenItDidNotConverge) {
  Options options = mcl_options();
  options.max_iterations = 2;
  int warnings = 0;
  Observer observer;
  observer.warning = [&](const std::string& /*message*/) { ++warnings; };
  const Result result = cluster(two_cliques(1), options, observer);
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.iterations, 2);
  EXPECT_EQ(warnings, 1);
}

TEST(Api, StopsWhenCancelled) {
  std::atomic<bool> cancel = false;
  int last_iteration = 0;
  Observer observer;
  observer.cancel = &cancel;
  observer.progress = [&](const Progress& progress) { cancel = (last_iteration = progress.iteration) == 2; };
  EXPECT_THROW(cluster(two_cliques(1), mcl_options(), observer), Cancelled);
  EXPECT_EQ(last_iteration, 2);
}

}  // namespace
}  // namespace entrain::testing
