"""The results of Shao, He, Yang, Plant and Böhm (2013), measured."""

import json
import random
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import igraph
from sklearn.cluster import SpectralClustering

from bench.graphs import graph_file
from bench.measure import ENTRAIN, measure, parse_clusters, print_table
from bench.papers import ENRICHMENT_HEADER, enrichment_row, metis_labels
from bench.planted import Labels, rsgc_table_1

# The paper's modularity and cluster count.
TABLE_2 = {
    "netscience.gml.gz": "0.779 (19)",
    "CSphd.net": "0.715 (36)",
    "geom.net.gz": "0.465 (44)",
    "CA-GrQc.txt.gz": "0.627 (46)",
    "as20000102.txt": "0.382 (39)",
    "Erdos02.net.gz": "0.422 (24)",
    "dip_yeast.txt.gz": "0.196 (32)",
    "dip_ecoli_20101010.txt": "0.224 (25)",
    "dip_celegans_20160731.txt.gz": "0.309 (32)",
    "soc-Epinions1.txt.gz": "",
}


def result_of(path: Path, *options: object) -> dict[str, Any]:
    return dict(json.loads(measure([ENTRAIN, "cluster", path, "-q", "--output-format", "json", *options]).output))


def read_graph(path: Path) -> igraph.Graph:
    rows = [line.split("\t") for line in path.read_text().splitlines() if not line.startswith("#")]
    edges = ((a, b, float(weight[0]) if weight else 1.0) for a, b, *weight in rows)
    return igraph.Graph.TupleList(edges, weights=True).simplify(combine_edges="max")


def modularity(graph: igraph.Graph, result: dict[str, Any]) -> float:
    labels = dict(zip(result["names"], result["labels"], strict=True))
    return float(graph.modularity([labels[name] for name in graph.vs["name"]], weights="weight"))


def _figure_1_rows() -> Iterator[list[str]]:
    with tempfile.NamedTemporaryFile("r") as report:
        measure([ENTRAIN.with_name("entrain_tests"), "--gtest_filter=*Figure1*", f"--gtest_output=json:{report.name}"])
        measured = json.load(report)["testsuites"][0]["testsuite"][0]["distances"]
    yield ["published", "0.25", "0.40", "0.67", "0.83", "1.24", "1.84", "1.84"]
    yield ["measured", *measured.split()[1:]]


def _table_1_clusterings(path: Path, seed: int) -> dict[str, Labels]:
    def ours_with(*options: object) -> Labels:
        result = result_of(path, "-m", "rsgc", "--outliers", "apart", "--seed", seed, *options)
        return dict(zip(result["names"], map(str, result["labels"]), strict=True))

    graph = read_graph(path)
    affinity = graph.get_adjacency_sparse("weight").toarray()
    spectral = SpectralClustering(4, affinity="precomputed", random_state=seed).fit_predict(affinity)
    by_mcl = parse_clusters(measure(["mcl", path, "--abc", "-I", 2, "-V", "all", "-q", "x", "-o", "-"]).output)
    return {
        "RSGC": ours_with(),
        "RSGC, paper": ours_with("--preset", "paper"),
        "Metis, told 4": dict(zip(graph.vs["name"], map(str, metis_labels(graph, 4)[0]), strict=True)),
        "mcl -I 2": {node: str(at) for at, nodes in enumerate(by_mcl) for node in nodes},
        "spectral, told 4": dict(zip(graph.vs["name"], map(str, spectral), strict=True)),
    }


def _table_1_rows() -> Iterator[list[str]]:
    runs: dict[str, list[dict[str, float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        path, truth, found = (Path(folder, name) for name in ("graph", "truth", "found"))
        for seed in range(1, 51):
            truth.write_text("".join(f"{node}\t{label}\n" for node, label in rsgc_table_1(seed, path).items()))
            for tool, labels in _table_1_clusterings(path, seed).items():
                found.write_text("".join(f"{node}\t{label}\n" for node, label in labels.items()))
                command = [ENTRAIN, "score", path, found, "--clusters-format", "labels", "--truth", truth, "--json"]
                runs.setdefault(tool, []).append(json.loads(measure(command).output))
    yield ["RSGC, published", "1", "1", "1", ""]
    for tool, scores in runs.items():
        means = (f"{statistics.mean(each[key] for each in scores):.3f}" for key in ("nmi", "ami", "avi"))
        yield [tool, *means, str(sum(each["nmi"] > 1 - 1e-9 for each in scores))]


def _table_2_row(name: str) -> list[str]:
    graph = read_graph(graph_file(name)).connected_components().giant()
    random.seed(1)
    leiden = graph.community_leiden("modularity", weights="weight")
    theirs = graph.modularity(leiden.membership, weights="weight")
    cells = []
    for options in (["--preset", "paper"], ["--polish", "no"], []):
        result = result_of(graph_file(name), "-m", "rsgc", "--largest-component", *options)
        cells.append(f"{(last := modularity(graph, result)):.3f} ({result['clusters']})")
    return [name, TABLE_2.get(name, ""), *cells, f"{theirs:.3f} ({len(leiden)})", f"{last / theirs:.0%}"]


def claims(names: Sequence[str], threads: int) -> None:
    """RSGC's figure and tables, published beside measured."""
    print_table(["Td from node 1 to", *map(str, range(2, 9))], _figure_1_rows())
    print_table(["Table 1", "NMI", "AMI", "AVI", "exact, of 50"], _table_1_rows())
    header = ["Table 2", "published", "`paper`", "no polish", "default", "Leiden", "share of Leiden"]
    print_table(header, map(_table_2_row, names or TABLE_2))
    methods = {
        "MCL": ["-m", "mcl"],
        "RSGC, paper": ["-m", "rsgc", "--preset", "paper"],
        "RSGC": ["-m", "rsgc"],
        "RSGC, resolution 4": ["-m", "rsgc", "--resolution", "4"],
    }
    print_table(ENRICHMENT_HEADER, (enrichment_row(*each) for each in methods.items()))
