"""Whatever the caller has, as the library's graph. Other libraries are recognised without being imported."""

import os
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from entrain import _core, _edges, _weights
from entrain._calls import watched
from entrain._edges import Array, Edges, Keywords
from entrain._errors import InputError, ResourceError
from entrain._options import OPTIONS, default_of, encoded

# The reading options that need no file.
FOR_ANY_GRAPH = (
    "weight_column",
    "transform",
    "min_weight",
    "direction",
    "repeats",
    "largest_component",
    "max_neighbours",
)
FOR_TABLES = ("source_column", "target_column")
FOR_OBJECTS = ("node_names",)

BYTES_PER_NODE = 100


@dataclass
class Graph:
    core: _core.Graph
    from_file: bool = False
    given_names: Array | None = None

    @cached_property
    def names(self) -> Array:
        if self.from_file:
            return _edges.objects(self.core.names())
        numbers = self.core.original_numbers().astype(np.int64)
        return numbers if self.given_names is None else self.given_names[numbers]


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def existing_path(path: Any) -> bytes:
    raw = encoded(path, "the path")
    if raw != b"-":
        os.stat(path)  # for Python's own FileNotFoundError
    return raw


def is_instance(value: object, module: str, *classes: str) -> bool:
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))


def _check_reading_options(keywords: Keywords, kind: str, *also: str) -> None:
    for name, value in keywords.items():
        option = OPTIONS[name]
        if option.group == "Reading" and name not in (*FOR_ANY_GRAPH, *also) and value != default_of(option):
            raise InputError(f"{name} doesn't apply to {kind}; leave it out")
    if not also and keywords.get("weight_column", "none") != "none":
        raise InputError(f"weight_column can only be 'none' for {kind}")


def _check_node_count(count: int) -> None:
    if count == 0:
        raise InputError("the graph is empty: it has no nodes")
    if count > _core.MAX_NODES:
        raise InputError(f"{count:,} nodes are past the limit of {_core.MAX_NODES:,}")
    # A matrix's shape costs its owner nothing, so it may claim any number.
    if count * BYTES_PER_NODE > _core.available_memory_bytes():
        raise ResourceError(f"{count:,} nodes don't fit in the free memory")


def _given_weights(weights: Array | None, keywords: Keywords) -> Array | None:
    if weights is not None and keywords.get("weight_column") != "none":
        return weights
    if keywords.get("transform", "none") != "none":
        raise InputError("the edges have no weights for transform to work on")
    return None


def _node_numbers(numbers: Array) -> Array:
    return np.ascontiguousarray(numbers.view(np.uint32) if numbers.dtype == np.int32 else numbers, np.uint32)


def _canonical_rows(matrix: Any, keywords: Keywords) -> Any:
    """As CSR, with duplicates added up as SciPy defines them. The caller's matrix is never changed."""
    if matrix.format == "csc" and keywords.get("direction") != "directed":
        matrix = matrix.T  # the same graph, and no copy
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if matrix.format == "bsr":  # its blocks are padded with zeros
        rows = rows.copy()
        rows.eliminate_zeros()
    return rows


def _from_matrix(matrix: Any, keywords: Keywords, job: _core.Job) -> Graph:
    _check_reading_options(keywords, "a matrix")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, but this one's shape is {matrix.shape}")
    _check_node_count(matrix.shape[0])
    rows = _canonical_rows(matrix, keywords)
    offsets, targets = rows.indptr.astype(np.uint64), _node_numbers(rows.indices)
    values = _given_weights(rows.data, keywords)
    weights = _weights.prepared(
        rows.data != 0 if values is None else values,
        keywords,
        lambda at: f"an entry joins {np.searchsorted(rows.indptr, at, 'right') - 1} and {targets[at]}",
    )
    return Graph(watched(lambda watch: _core.graph_of_rows(offsets, targets, weights, job, watch)))


def _edges_of(source: Any, keywords: Keywords) -> Edges:
    if is_instance(source, "pandas", "DataFrame"):
        _check_reading_options(keywords, "a data frame", *FOR_TABLES)
        return _edges.from_table(source, keywords)
    for module, reader in (("networkx", _edges.from_networkx), ("igraph", _edges.from_igraph)):
        if is_instance(source, module, "Graph"):
            _check_reading_options(keywords, f"a graph from {module}", *FOR_OBJECTS)
            return reader(source, keywords)
    if not isinstance(source, np.ndarray | tuple | list):
        raise TypeError(
            "the graph must be a path, a SciPy sparse matrix, edge arrays, a pandas DataFrame, or a NetworkX or igraph"
            f" graph, not {type(source).__name__}"
        )
    _check_reading_options(keywords, "edge arrays")
    if isinstance(source, np.ndarray):
        return _edges.from_array(source)
    return _edges.from_columns(source) if isinstance(source, tuple) else _edges.from_list(source)


def name_bytes(name: object) -> bytes:
    """A name as it is in files."""
    return name if isinstance(name, bytes) else str(name).encode(errors="surrogateescape")


def _from_edges(edges: Edges, keywords: Keywords, job: _core.Job) -> Graph:
    _check_node_count(edges.node_count)
    if edges.undirected and keywords.get("direction") == "directed":
        job.set("direction", b"undirected")
    sources, targets = _node_numbers(edges.sources), _node_numbers(edges.targets)

    def edge_at(at: int) -> str:
        ends = [sources[at], targets[at]]
        return "an edge joins {} and {}".format(*(ends if edges.names is None else edges.names[ends]))

    values = _given_weights(edges.weights, keywords)
    if values is None:
        values = np.ones(len(sources) if "min_weight" in keywords else 0)
    weights = _weights.prepared(values, keywords, edge_at)
    names = [] if edges.names is None else [name_bytes(name) for name in edges.names.tolist()]
    core = watched(lambda watch: _core.graph_of_edges(edges.node_count, sources, targets, weights, names, job, watch))
    return Graph(core, given_names=edges.names)


def load(source: Any, keywords: Keywords, job: _core.Job) -> Graph:
    """Also checks the job, before the time is spent."""
    job.set_graph(existing_path(source) if is_path(source) else b"")
    job.check()
    if is_path(source):
        return Graph(watched(lambda watch: _core.read_graph(job, watch), job.quiet), from_file=True)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return _from_matrix(source, keywords, job)
    return _from_edges(_edges_of(source, keywords), keywords, job)
