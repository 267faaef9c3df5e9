"""Whatever the caller has, as the library's graph. Other libraries are recognised without being imported."""

import os
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from entrain import _core, _edges, _matrices, _tables, _weights
from entrain._calls import LOG, warn, watched
from entrain._edges import Array, Edges, Keywords
from entrain._errors import InputError, ResourceError
from entrain._matrices import Rows
from entrain._options import OPTIONS, default_of, encoded

# The reading options that need no file.
FOR_ANY_GRAPH = (
    "weight_column",
    "transform",
    "min_weight",
    "max_weight",
    "max_distance",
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


def _is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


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
    if keywords.get("transform") == "neg-log10" or _weights.reads_distances(keywords):
        raise InputError("the edges have no weights for transform to work on")
    return None


def _node_numbers(numbers: Array) -> Array:
    return np.ascontiguousarray(numbers.view(np.uint32) if numbers.dtype == np.int32 else numbers, np.uint32)


def _edges_of(source: Any, keywords: Keywords) -> Edges:
    for module, reader in (("networkx", _edges.from_networkx), ("igraph", _edges.from_igraph)):
        if is_instance(source, module, "Graph"):
            _check_reading_options(keywords, f"a graph from {module}", *FOR_OBJECTS)
            return reader(source, keywords)
    if not isinstance(source, np.ndarray | tuple | list):
        raise TypeError(
            "the graph must be a path, a matrix, edge arrays, a data frame, an AnnData, or a NetworkX or igraph"
            f" graph, not {type(source).__name__}"
        )
    _check_reading_options(keywords, "edge arrays")
    if isinstance(source, np.ndarray):
        return _edges.from_array(source)
    return _edges.from_columns(source) if isinstance(source, tuple) else _edges.from_list(source)


def name_bytes(name: object) -> bytes:
    """A name as it is in files."""
    return name if isinstance(name, bytes) else str(name).encode(errors="surrogateescape")


def _name_list(names: Array | None) -> list[bytes]:
    return [] if names is None else [name_bytes(name) for name in names.tolist()]


class _Loader:
    def __init__(self, keywords: Keywords, job: _core.Job) -> None:
        self.keywords = {name: value for name, value in keywords.items() if name != "format"}
        self.format = keywords.get("format", "auto")
        self.job = job
        self.warnings: list[bytes] = []

    def load(self, source: Any) -> Graph:
        if self.format not in ("auto", "matrix", "edgelist"):
            raise InputError(f"format doesn't apply to {type(source).__name__}; leave it out")
        if is_instance(source, "anndata", "AnnData"):
            return self.from_anndata(source)
        if _is_sparse(source) or (isinstance(source, np.ndarray) and self.is_matrix(source)):
            return self.from_rows(self.rows_of(source))
        table = _tables.table_of(source)
        if table is not None and (rows := self.rows_of_table(table)):
            return self.from_rows(rows)
        if self.format == "matrix":
            raise InputError("a matrix is a square array, or a frame whose rows are named as its columns")
        if table is None:
            return self.from_edges(_edges_of(source, self.keywords))
        _check_reading_options(self.keywords, "a data frame", *FOR_TABLES)
        return self.from_edges(_tables.from_table(table, self.keywords))

    def warn(self, message: str) -> None:
        warn(message)
        self.warnings.append(message.encode())

    def is_matrix(self, array: Array) -> bool:
        if self.format != "auto":
            return bool(self.format == "matrix")
        if array.ndim != 2 or array.shape[0] != array.shape[1] or array.dtype.kind not in "biuf":
            return False
        if array.dtype.kind == "b" or not _matrices.could_be_edges(array):
            return len(array) > 3 or _matrices.could_be_matrix(array)
        if len(array) == 3 and _matrices.could_be_matrix(array):
            self.warn("took the 3 x 3 array for three edges; say which it is with format='matrix' or format='edgelist'")
        return False

    def rows_of(self, matrix: Any) -> Rows:
        _matrices.require_square(matrix.shape)
        _check_node_count(matrix.shape[0])
        return (_matrices.from_sparse if _is_sparse(matrix) else _matrices.from_dense)(matrix, self.keywords)

    def rows_of_table(self, table: _tables.Table) -> Rows | None:
        if self.format == "edgelist" or any(self.keywords.get(name) for name in FOR_TABLES):
            return None
        # Without labels, a frame says no more than an array.
        is_bare = table.labels == list(range(table.length)) and table.length in (2, 3)
        if is_bare and not self.is_matrix(np.column_stack([table.column(at) for at in range(table.length)])):
            return None
        return _matrices.from_labelled(table, self.keywords)

    def from_anndata(self, cells: Any) -> Graph:
        if "connectivities" not in cells.obsp:
            raise InputError("the AnnData has no obsp['connectivities']; run scanpy.pp.neighbors on it first")
        rows = self.rows_of(cells.obsp["connectivities"])
        rows.names = _edges.objects(cells.obs_names)
        return self.from_rows(rows)

    def from_rows(self, rows: Rows) -> Graph:
        _check_reading_options(self.keywords, "a matrix")
        count, targets = len(rows.offsets) - 1, _node_numbers(rows.targets)
        if _weights.reads_distances(self.keywords):
            sources = np.repeat(np.arange(count, dtype=np.uint32), np.diff(rows.offsets))
            return self.from_edges(Edges(count, sources, targets, rows.values, rows.names))
        values = _given_weights(rows.values, self.keywords)
        weights = _weights.prepared(
            rows.values != 0 if values is None else values,
            self.keywords,
            lambda at: f"an entry joins {np.searchsorted(rows.offsets, at, 'right') - 1} and {targets[at]}",
            self.warn,
        )
        parts = (
            rows.offsets.astype(np.uint64),
            targets,
            weights,
            _name_list(rows.names),
            _core.Origin([], self.warnings),
        )
        return Graph(watched(lambda watch: _core.graph_of_rows(*parts, self.job, watch)), given_names=rows.names)

    def from_edges(self, edges: Edges) -> Graph:
        _check_node_count(edges.node_count)
        if edges.undirected and self.keywords.get("direction") == "directed":
            self.job.set("direction", b"undirected")
        sources, targets = _node_numbers(edges.sources), _node_numbers(edges.targets)

        def edge_at(at: int) -> str:
            ends = [sources[at], targets[at]]
            return "an edge joins {} and {}".format(*(ends if edges.names is None else edges.names[ends]))

        values = _given_weights(edges.weights, self.keywords)
        if values is None:
            values = np.ones(len(sources) if self.keywords.keys() & {"min_weight", "max_weight"} else 0)
        weights = _weights.prepared(values, self.keywords, edge_at, self.warn)
        origin = _core.Origin([name_bytes(label) for label in edges.columns], self.warnings)
        parts = (edges.node_count, sources, targets, weights, _name_list(edges.names), origin)
        return Graph(watched(lambda watch: _core.graph_of_edges(*parts, self.job, watch)), given_names=edges.names)


def load(source: Any, keywords: Keywords, job: _core.Job) -> Graph:
    """Also checks the job, before the time is spent."""
    job.set_graph(existing_path(source) if is_path(source) else b"")
    job.check()
    if is_path(source):
        graph = Graph(watched(lambda watch: _core.read_graph(job, watch), job.quiet), from_file=True)
    else:
        graph = _Loader(keywords, job).load(source)
    if not job.quiet:
        LOG.info("%s", graph.core.what_was_read())
    return graph
