"""The real graphs with known groups, and the peers that cluster them."""

import csv
import gzip
import math
import random
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import igraph
import numpy as np
from scipy.sparse import csr_matrix
from sklearn.cluster import spectral_clustering
from sklearn.metrics import adjusted_mutual_info_score

from bench.graphs import DATA, graph_file
from bench.measure import ENTRAIN, measure

SEEDS = (1, 2, 3)

Labels = Sequence[int]


def real_names() -> list[str]:
    if not (DATA / "real" / "manifest.tsv").exists():
        raise SystemExit(f"the real graphs are looked for in {DATA / 'real'} (set ENTRAIN_DATA)")
    with open(DATA / "real" / "manifest.tsv") as table:
        return [row["name"] for row in csv.DictReader(table, delimiter="\t") if row["groups"] != "-"]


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


@dataclass
class RealGraph:
    file: Path
    graph: igraph.Graph
    truth: dict[str, str]  # some nodes have no label

    @classmethod
    def named(cls, name: str) -> "RealGraph":
        with gzip.open(DATA / "real" / f"{name}.truth.tsv.gz", "rt") as lines:
            truth = dict(line.rstrip("\n").split("\t") for line in lines)
        return cls(graph_file(name), load(name), truth)

    def largest_component(self) -> "RealGraph":
        return RealGraph(self.file, self.graph.connected_components().giant(), self.truth)

    def true_count(self) -> int:
        return len({self.truth[name] for name in self.graph.vs["name"] if name in self.truth})

    def ami(self, labels: Labels) -> float:
        named = zip(self.graph.vs["name"], labels, strict=True)
        pairs = [(self.truth[name], label) for name, label in named if name in self.truth]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that many groups might be a regression problem
            return float(adjusted_mutual_info_score(*zip(*pairs, strict=True)))

    def modularity(self, labels: Labels) -> float:
        return float(self.graph.modularity(labels, weights="weight"))

    def entrain(self, *options: object) -> tuple[Labels, float]:
        """The labels, and the seconds of the whole process."""
        run = measure([ENTRAIN, "cluster", self.file, "--quiet", "--backend", "cpu", *options])
        found = {row[0]: int(row[1]) for row in (line.split("\t") for line in run.output.splitlines()[1:])}
        return [found[name] for name in self.graph.vs["name"]], run.seconds

    def leiden(self, seed: int, resolution: float = 1) -> Labels:
        random.seed(seed)
        return list(self.graph.community_leiden("modularity", weights="weight", resolution=resolution).membership)

    def infomap(self, seed: int) -> Labels:
        random.seed(seed)
        return list(self.graph.community_infomap(edge_weights="weight", trials=1).membership)

    def leiden_with_count(self, seed: int, count: int) -> Labels:
        """The nearest count that 16 bisections of the resolution find."""
        low, high, tried = 1e-4, 1e4, []
        for _ in range(16):
            middle = math.sqrt(low * high)
            tried.append(self.leiden(seed, middle))
            if max(tried[-1]) + 1 == count:
                break
            low, high = (middle, high) if max(tried[-1]) + 1 < count else (low, middle)
        return min(reversed(tried), key=lambda labels: abs(max(labels) + 1 - count))

    def spectral(self, seed: int, count: int) -> Labels:
        affinity = csr_matrix(self.graph.get_adjacency_sparse(attribute="weight"), dtype=np.float64)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            labels = spectral_clustering(affinity, n_clusters=count, eigen_solver="amg", random_state=seed, n_init=3)
        return list(labels)
