"""The results of Boccaletti, Ivanchenko, Latora, Pluchino and Rapisarda (2006), measured."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from bench.graphs import graph_file
from bench.measure import print_table
from bench.planted import Labels, four_groups
from bench.rsgc_paper import modularity, read_graph, result_of
from bench.scoring import ours, scores, truth_of

SEEDS = range(1, 21)
Z_OUT = range(4, 9)
FORMS = {
    "OCR, paper": ["-m", "ocr", "--preset", "paper"],
    "OCR-HK, paper": ["-m", "ocr-hk", "--preset", "paper"],
    "OCR-HK, paper, best of 8": ["-m", "ocr-hk", "--preset", "paper", "--runs", "8"],
    "OCR-HK, no polish": ["-m", "ocr-hk", "--polish", "no"],
    "OCR-HK": ["-m", "ocr-hk"],
}
SCORED_GRAPHS = ["football.gml", "email-Eu-core.txt", "CA-GrQc.txt.gz", "social-10000", "social-10000-mu0.5"]


def share_right(truth: Labels, names: Sequence[str], labels: Sequence[int]) -> float:
    """Under the best one-to-one matching of clusters to groups."""
    overlaps = contingency_matrix([truth[name] for name in names], labels)
    return float(overlaps[linear_sum_assignment(overlaps, maximize=True)].sum() / len(names))


def karate_holds(quality: float, result: dict[str, Any]) -> bool:
    labels = dict(zip(result["names"], result["labels"], strict=True))
    with_5 = {name for name, label in labels.items() if label == labels["5"]}
    return quality > 0.395 and result["clusters"] == 3 and with_5 == {"5", "6", "7", "11", "17"}


def _four_group_rows() -> Iterator[list[str]]:
    shares: dict[str, dict[int, list[float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        for z_out, seed in ((z_out, seed) for z_out in Z_OUT for seed in SEEDS):
            truth = four_groups(z_out, seed, path)
            results = {form: result_of(path, "--seed", seed, *options) for form, options in FORMS.items()}
            found = {form: (result["names"], result["labels"]) for form, result in results.items()}
            graph = read_graph(path)
            for peer, tree in (
                ("igraph edge betweenness", graph.community_edge_betweenness()),
                ("igraph fast greedy", graph.community_fastgreedy()),
            ):
                found[peer] = graph.vs["name"], tree.as_clustering().membership
            for form, clustering in found.items():
                shares.setdefault(form, {}).setdefault(z_out, []).append(share_right(truth, *clustering))
    for form, by_z_out in shares.items():
        yield [form, *(f"{statistics.mean(values):.2f}" for values in by_z_out.values())]


def _spread_row(form: str) -> list[str]:
    cells = [form]
    for name in ("karate.gml", "chesapeake33.tsv"):
        graph = read_graph(graph_file(name))
        results = [result_of(graph_file(name), "--seed", seed, *FORMS[form]) for seed in SEEDS]
        runs = [(modularity(graph, result), result) for result in results]
        if name == "karate.gml":
            cells.append(str(sum(karate_holds(*run) for run in runs)))
        else:
            cells.append(str(sum(quality >= 0.41 and result["clusters"] == 5 for quality, result in runs)))
        values = [quality for quality, _ in runs]
        cells.append(f"{min(values):.3f}, {statistics.median(values):.3f}, {max(values):.3f}")
    return cells


def _scored_row(name: str) -> list[str]:
    cells = [name]
    for form in ("OCR-HK, paper", "OCR-HK, no polish", "OCR-HK"):
        if form.endswith("paper") and name == "social-100000":
            cells.append("past the limit")
            continue
        against = ["--largest-component"] + ([] if name.startswith("CA-") else ["--truth", str(truth_of(name))])
        runs = [scores(name, ours(name, against[0], "--seed", seed, *FORMS[form]), *against) for seed in (1, 2, 3)]
        mean = {key: statistics.mean(run.get(key) or 0 for run in runs) for key in ("ari", "modularity", "clusters")}
        ari = f"{mean['ari']:.2f}, " if len(against) > 1 else ""
        cells.append(f"{ari}{mean['modularity']:.3f} ({mean['clusters']:.0f})")
    return cells


def claims(names: Sequence[str], threads: int) -> None:
    """OCR and OCR-HK on the paper's three benchmarks, and on larger graphs."""
    print_table(["share right at z_out", *map(str, Z_OUT)], _four_group_rows())
    spread = "least, median and most Q"
    print_table(["20 seeds", "karate holds", spread, "Chesapeake holds", spread], map(_spread_row, FORMS))
    header = ["ARI, Q (clusters)", "`paper`", "no polish", "default"]
    print_table(header, map(_scored_row, names or [*SCORED_GRAPHS, "social-100000"]))
