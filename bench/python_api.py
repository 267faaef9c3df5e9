"""What the Python package adds to the time of the clustering itself."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from bench.graphs import ROOT
from bench.make_graph import families, social
from bench.measure import print_table

# Each has about 10 million edges. Families are clustered sooner, so they show the most overhead.
GRAPHS = ("families-360000", "social-1000000")


def _upper_triangle(kind: str, nodes: int) -> Any:
    rng = np.random.default_rng(1)
    sources, targets, weights, _ = social(rng, nodes, 0.3) if kind == "social" else families(rng, nodes)
    number = rng.permutation(nodes).astype(np.int32)  # so that the order gives no locality away
    low, high = np.minimum(number[sources], number[targets]), np.maximum(number[sources], number[targets])
    _, kept = np.unique(low.astype(np.int64) * nodes + high, return_index=True)
    kept = kept[low[kept] != high[kept]]
    values = np.ones(len(kept)) if weights is None else weights[kept]
    return scipy.sparse.csr_array((values, (low[kept], high[kept])), shape=(nodes, nodes))


def _rows(name: str, threads: int) -> Iterator[list[object]]:
    import entrain

    kind, nodes = name.split("-")
    upper = _upper_triangle(kind, int(nodes))
    forms = {"symmetric CSR": upper + upper.T}
    if kind == "families":
        edges = upper.tocoo()
        forms |= {
            "triangular CSR": upper,
            "symmetric COO": forms["symmetric CSR"].tocoo(),
            "edge arrays": (edges.row, edges.col, edges.data),
        }
    for form, graph in forms.items():
        start = time.perf_counter()
        result = entrain.cluster(graph, threads=threads, backend="cpu")
        whole, clustering = time.perf_counter() - start, result.summary["seconds"]
        times = [f"{clustering:.2f}", f"{whole - clustering:.2f}", f"{whole / clustering - 1:.1%}"]
        yield [name, f"{result.summary['edges']:,}", form, *times]


def overhead(names: Sequence[str], threads: int) -> None:
    """entrain.cluster() on a SciPy matrix of 10 million edges, beside the clustering alone"""
    sys.path.insert(0, str(ROOT / "build" / "release" / "python"))
    header = ["graph", "edges", "given as", "clustering, s", "all else, s", "overhead"]
    print_table(header, (row for name in names or GRAPHS for row in _rows(name, threads)))
