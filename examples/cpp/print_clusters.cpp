// Clusters a graph with MCL, and prints each node's cluster.
#include <entrain/entrain.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc < 2) {
    std::cerr << "usage: print_clusters GRAPH [BACKEND]\n";
    return 2;
  }
  try {
    entrain::Options options;
    options.method = "mcl";
    if (argc > 2) options.backend = argv[2];

    const entrain::Graph graph = entrain::read_graph(argv[1], options);
    const entrain::Result result = entrain::cluster(graph, options);

    std::cout << "node\tcluster\n";
    for (entrain::NodeId node = 0; node < graph.node_count(); ++node) {
      std::cout << graph.name(node) << '\t' << result.labels[node] << '\n';
    }
    std::cerr << result.clusters << " clusters on " << result.backend << ", modularity "
              << entrain::score(graph, result.labels).modularity << '\n';
  } catch (const entrain::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
