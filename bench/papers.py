"""The claims of Satuluri and Parthasarathy (2009), measured."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import igraph

from bench.graphs import DATA, graph_file
from bench.measure import Clusters, entrain_command, mcl_arguments, measure, parse_clusters, print_table
from bench.real_graphs import load
from bench.scoring import named, ours, scores

GRAPHS = ["cora_full.edges.gz", "cit-hep-th.net.gz", "soc-Epinions1.txt.gz", "com-dblp.ungraph.txt.gz"]
ENRICHMENT_HEADER = ["method", "clusters", "enriched", "-log10 p: best", "10th", "50th", "100th"]
METHODS = {
    "R-MCL, paper": ["-m", "rmcl", "--preset", "paper"],
    "MLR-MCL, paper": ["--preset", "paper"],
    "MLR-MCL, default": ["-m", "mlrmcl"],
}


def metis_labels(graph: igraph.Graph, parts: int) -> tuple[list[int], float]:
    with tempfile.TemporaryDirectory() as folder:
        lists = (" ".join(str(other + 1) for other in others) + "\n" for others in graph.get_adjlist())
        Path(folder, "g").write_text(f"{graph.vcount()} {graph.ecount()}\n" + "".join(lists))
        run = measure(["gpmetis", Path(folder, "g"), parts])
        return list(map(int, Path(folder, f"g.part.{parts}").read_text().split())), run.seconds


def _cut_rows(name: str, threads: int, speedups: dict[str, list[float]]) -> Iterator[list[object]]:
    def row(tool: str, clusters: Clusters, seconds: float) -> list[object]:
        cut = f"{scores(name, clusters)['mean_ncut']:.3f}"
        return [
            name,
            tool,
            len(clusters),
            max(map(len, clusters)),
            cut,
            f"{seconds:.2f}",
            f"{theirs.seconds / seconds:.0f}x",
        ]

    theirs = measure(["mcl", *mcl_arguments(graph_file(name), 2, threads)])
    yield row("mcl", parse_clusters(theirs.output), theirs.seconds)
    for method, options in METHODS.items():
        run = measure(entrain_command(graph_file(name), "-t", threads, "--backend", "cpu", *options))
        clusters = parse_clusters(run.output)
        speedups[method].append(theirs.seconds / run.seconds)
        yield row(method, clusters, run.seconds)
        if method == "MLR-MCL, paper" and len(clusters) > 1:
            graph = load(name)
            labels, seconds = metis_labels(graph, len(clusters))
            yield row("Metis, as many parts", named(graph, labels), seconds)


def enrichment_row(method: str, options: Sequence[str]) -> list[object]:
    name = "dip_yeast_4930.txt.gz"
    found = scores(name, ours(name, *options), "--annotations", DATA / "truth" / "go_slim_process.groups.tsv")
    best: dict[str, float] = {}
    for result in found["enrichment"]["results"]:
        best.setdefault(result["cluster"], -result["log10_p"])
    strongest = list(best.values())
    at_ranks = (f"{strongest[rank - 1]:.1f}" if rank <= len(strongest) else "" for rank in (1, 10, 50, 100))
    return [method, found["clusters"], found["enrichment"]["enriched_clusters"], *at_ranks]


def flow_claims(names: Sequence[str], threads: int) -> None:
    """R-MCL and MLR-MCL beside mcl and Metis: cuts, times and enrichment."""
    print_table(ENRICHMENT_HEADER, (enrichment_row(*each) for each in ({"MCL": ["-m", "mcl"]} | METHODS).items()))

    speedups: dict[str, list[float]] = {method: [] for method in METHODS}
    rows = (row for name in names or GRAPHS for row in _cut_rows(name, threads, speedups))
    print_table(["graph", "method", "clusters", "largest", "mean ncut", "seconds", "against mcl"], rows)
    for method, ratios in speedups.items():
        print(f"{method}: {statistics.geometric_mean(ratios[-3:]):.0f}x mcl, geometric mean of the last three graphs")
