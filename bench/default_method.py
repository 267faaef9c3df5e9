"""`entrain cluster` with no options, beside Leiden, Infomap, PLM and mcl."""

import json
import random
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import igraph

from bench.graphs import DATA, graph_file, manifest
from bench.measure import (
    ENTRAIN,
    Clusters,
    entrain_command,
    mcl_arguments,
    measure,
    parse_clusters,
    print_table,
)

# The rule for depth and balance was chosen while looking at these.
TUNING_GRAPHS = [
    "football.gml",
    "dolphins.net",
    "karate.gml",
    "email-Eu-core.txt",
    "cora.gml.gz",
    "cora_full.edges.gz",
    "sfld_amidohydrolases.txt.gz",
]
YEAST_GRAPHS = ["collins2007.txt.gz", "krogan2006_core.txt", "dip_yeast.txt.gz", "dip_yeast_4930.txt.gz"]
PLANTED_GRAPHS = ["social-100000", "social-100000-mu0.5", "families-100000"]


def scores(name: str, clusters: Clusters, *against: object) -> dict[str, Any]:
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("".join(f"{node}\t{label}\n" for label, nodes in enumerate(clusters) for node in nodes))
        file.flush()
        command = [ENTRAIN, "score", graph_file(name), file.name, "--clusters-format", "labels", "--json", *against]
        return dict(json.loads(measure(command).output))


def truth_of(name: str) -> Path:
    if name in manifest():
        return DATA / manifest()[name]["truth"].split(",")[0]
    return graph_file(name).with_suffix(".truth.tsv")


def ours(name: str, *options: object) -> Clusters:
    return parse_clusters(measure(entrain_command(graph_file(name), *options)).output)


def load(name: str) -> igraph.Graph:
    """The graph as Entrain reads it."""
    numbers: dict[str, int] = {}
    edges, weights = [], []
    with open(graph_file(name)) as lines:
        for a, b, *weight in (line.rstrip("\n").split("\t") for line in lines):
            edges.append((numbers.setdefault(a, len(numbers)), numbers.setdefault(b, len(numbers))))
            weights.append(float(weight[0]) if weight else 1.0)
    graph = igraph.Graph(edges, vertex_attrs={"name": list(numbers)}, edge_attrs={"weight": weights})
    return graph.simplify(combine_edges="max")


def named(graph: igraph.Graph, labels: Sequence[int]) -> Clusters:
    clusters: dict[int, list[str]] = {}
    for node, label in zip(graph.vs["name"], labels, strict=True):
        clusters.setdefault(label, []).append(node)
    return list(clusters.values())


def leiden(graph: igraph.Graph) -> Clusters:
    return named(graph, graph.community_leiden("modularity", weights="weight").membership)


def _mean_ami(name: str) -> list[float]:
    """Entrain's, Leiden's and Infomap's, each over three seeds."""
    graph = load(name)
    runs = []
    for seed in (1, 2, 3):
        random.seed(seed)
        infomap = named(graph, graph.community_infomap(edge_weights="weight", trials=3).membership)
        found = ours(name, "--seed", seed), leiden(graph), infomap
        runs.append([scores(name, clusters, "--truth", truth_of(name))["ami"] for clusters in found])
    return [statistics.mean(tool) for tool in zip(*runs, strict=True)]


def _ami_rows(names: Sequence[str]) -> Iterator[list[str]]:
    table = []
    for name in names:
        table.append(_mean_ami(name))
        yield [name, *(f"{ami:.3f}" for ami in table[-1])]
    yield ["mean", *(f"{statistics.mean(tool):.3f}" for tool in zip(*table, strict=True))]


def _yeast_row(name: str, threads: int) -> list[str]:
    theirs = parse_clusters(measure(["mcl", *mcl_arguments(graph_file(name), 2, threads)]).output)
    both = [scores(name, clusters, "--complexes", truth_of(name)) for clusters in (ours(name), theirs)]
    return [name, *(f"{each[key]:.3f}" for key in ("accuracy", "mmr") for each in both)]


def _planted_row(name: str) -> list[str]:
    random.seed(1)
    found = ours(name), leiden(load(name))
    return [name, *(f"{scores(name, clusters, '--truth', truth_of(name))['ari']:.4f}" for clusters in found)]


def _held_out_rows() -> Iterator[list[str]]:
    for name, flag, key in (
        ("com-dblp.ungraph.txt.gz", "--complexes", "accuracy"),
        ("wgd_ath1000.abc", "--truth", "ami"),
        ("social-30000-mu0.4", "--truth", "ami"),
        ("social-30000-mu0.6", "--truth", "ami"),
    ):
        random.seed(1)
        found = ours(name), leiden(load(name))
        yield [name, key, *(f"{scores(name, clusters, flag, truth_of(name))[key]:.3f}" for clusters in found)]


def quality(names: Sequence[str], threads: int) -> None:
    """The default method against known clusters, beside Leiden, Infomap and mcl."""
    print_table(["AMI", "Entrain", "Leiden", "Infomap"], _ami_rows(names or TUNING_GRAPHS))
    if names:
        return
    print_table(["yeast", "accuracy", "mcl's", "MMR", "mcl's"], (_yeast_row(name, threads) for name in YEAST_GRAPHS))
    print_table(["ARI", "Entrain", "Leiden"], map(_planted_row, PLANTED_GRAPHS))
    print_table(["held out", "score", "Entrain", "Leiden"], _held_out_rows())


def against_leiden(names: Sequence[str], threads: int) -> None:
    """The scalable methods, as whole processes, beside Leiden and PLM on an already loaded graph."""
    import networkit  # large, and only this benchmark installs it

    def rows(name: str) -> Iterator[list[str]]:
        def row(tool: str, seconds: float, clusters: Clusters, memory: str = "") -> list[str]:
            ari = scores(name, clusters, "--truth", truth_of(name))["ari"]
            return [name, tool, f"{seconds:.2f}", memory, f"{ari:.4f}"]

        for method in ("mlrmcl", "rsgc", "ocr-hk"):
            run = measure(entrain_command(graph_file(name), "-m", method, "-t", threads, "--backend", "cpu"))
            yield row(f"{method}, whole process", run.seconds, parse_clusters(run.output), f"{run.megabytes:.0f}")

        graph = load(name)
        weights = None if set(graph.es["weight"]) == {1} else "weight"
        start = time.perf_counter()
        labels = graph.community_leiden("modularity", weights=weights).membership
        yield row("igraph Leiden", time.perf_counter() - start, named(graph, labels))

        networkit.setNumberOfThreads(threads)
        copy = networkit.Graph(graph.vcount(), weighted=weights is not None)
        for edge, weight in zip(graph.get_edgelist(), graph.es["weight"], strict=True):
            copy.addEdge(*edge, weight)
        start = time.perf_counter()
        labels = networkit.community.PLM(copy).run().getPartition().getVector()
        yield row("NetworKit PLM", time.perf_counter() - start, named(graph, labels))

    every_row = (row for name in names or ["social-100000", "social-1000000"] for row in rows(name))
    print_table(["graph", "tool", "seconds", "MB", "ARI"], every_row)
