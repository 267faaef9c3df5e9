"""Edge arrays and other libraries' graphs, each turned into numbered edges."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from entrain._errors import InputError

# A number is a node's place in the result. Far more nodes than edges means that the numbers were meant as names.
NODES_NEVER_REFUSED = 10_000_000
MOST_NODES_PER_EDGE = 100

Array = NDArray[Any]
Keywords = Mapping[str, Any]


@dataclass
class Edges:
    node_count: int
    sources: Array
    targets: Array
    weights: Array | None
    names: Array | None = None  # None where nodes go by their numbers
    undirected: bool = False  # whatever the option `direction` says
    columns: Sequence[Hashable] = ()  # of a table: the source, the target and perhaps the weight


def objects(values: Iterable[object]) -> Array:
    """np.array would unpack names that are tuples, and turn numbers among strings into strings."""
    return np.fromiter(values, dtype=object)


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value) or type(value).__name__ == "NAType"


def _as_column(values: Any) -> Array:
    if hasattr(values, "__array__"):
        return np.asarray(values)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError("a tuple must hold arrays: (sources, targets) or (sources, targets, weights)")
    column = objects(values)
    return np.array(column.tolist()) if all(isinstance(each, int | np.integer) for each in column) else column


def end_by_end(sources: Array, targets: Array) -> Array:
    """In the order of a file, which is the order that names are numbered in."""
    if len(sources) > 0 and (isinstance(sources[0], str) or isinstance(targets[0], str)):
        # read_csv may give 7 in one column and "7" in the other.
        sources, targets = (ends.astype(str) if ends.dtype.kind in "iu" else ends for ends in (sources, targets))
    ends = np.empty(2 * len(sources), sources.dtype if sources.dtype == targets.dtype else object)
    ends[0::2], ends[1::2] = sources, targets
    return ends


def _count_numbered(sources: Array, targets: Array) -> int:
    for ends in (sources, targets):
        if ends.dtype.kind == "f" and not (np.isfinite(ends) & (ends == np.floor(ends))).all():
            raise InputError("the nodes of an edge must be whole numbers or names; is the weight the third column?")
    lowest, highest = int(min(sources.min(), targets.min())), int(max(sources.max(), targets.max()))
    if lowest < 0 or highest >= max(NODES_NEVER_REFUSED, MOST_NODES_PER_EDGE * len(sources)):
        raise InputError(
            f"node {lowest if lowest < 0 else highest} is out of range: numbers in arrays count the nodes from 0."
            " If they are names, pass a pandas DataFrame or strings"
        )
    return highest + 1


def from_columns(columns: Sequence[Any]) -> Edges:
    if len(columns) not in (2, 3):
        raise InputError(f"an edge has a source, a target and perhaps a weight, not {len(columns)} values")
    sources, targets, *rest = map(_as_column, columns)
    if any(column.ndim != 1 or column.shape != sources.shape for column in (sources, targets, *rest)):
        shapes = ", ".join(str(column.shape) for column in (sources, targets, *rest))
        raise InputError(f"the edge arrays must be flat and equally long, but their shapes are {shapes}")
    weights = rest[0] if rest else None
    if len(sources) > 0 and sources.dtype.kind in "iuf" and targets.dtype.kind in "iuf":
        return Edges(_count_numbered(sources, targets), sources, targets, weights)
    return from_names(sources, targets, weights)


def from_names(sources: Array, targets: Array, weights: Array | None) -> Edges:
    numbers: dict[Hashable, int] = {}
    ends = np.array([numbers.setdefault(name, len(numbers)) for name in end_by_end(sources, targets).tolist()])
    if any(map(is_missing, numbers)):
        raise InputError("an edge has a missing node (None or NaN); drop such edges")
    return Edges(len(numbers), ends[0::2], ends[1::2], weights, objects(numbers))


def from_array(array: Array) -> Edges:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"an array is square, or has 2 or 3 columns of edges, but this one's shape is {array.shape}. Pass"
            " a row of sources and a row of targets as tuple(array)"
        )
    return from_columns(list(np.asarray(array).T))


def from_list(rows: list[Any]) -> Edges:
    if any(isinstance(row, str) or not hasattr(row, "__len__") or len(row) != len(rows[0]) for row in rows):
        raise InputError("a list must hold edges, all (source, target) or all (source, target, weight)")
    return from_columns(list(zip(*rows, strict=True)) if rows else [[], []])


def _attribute_weights(values: list[object], keywords: Keywords) -> Array | None:
    """As in a file, an edge without the attribute weighs 1."""
    if any(value is not None for value in values):
        return objects(1 if value is None else value for value in values)
    if values and keywords.get("weight_column", "none") != "none":
        raise InputError(f"weight_column is {keywords['weight_column']!r}, but no edge has that attribute")
    return None


def _attribute_names(values: list[object], attribute: str) -> Array:
    if any(value is None for value in values):
        raise InputError(f"node {values.index(None)}, counting from 0, has no {attribute!r}; see node_names")
    if len(set(values)) < len(values):
        raise InputError(f"two nodes have the same {attribute!r}, so it can't name them; see node_names")
    return objects(values)


def from_networkx(graph: Any, keywords: Keywords) -> Edges:
    numbers = {node: number for number, node in enumerate(graph)}
    edges = [(numbers[a], numbers[b], w) for a, b, w in graph.edges(data=keywords.get("weight_column", "weight"))]
    sources, targets = (np.array([edge[end] for edge in edges], np.uint32) for end in (0, 1))
    weights = _attribute_weights([edge[2] for edge in edges], keywords)
    names = objects(numbers)
    if attribute := keywords.get("node_names"):
        names = _attribute_names([name for _, name in graph.nodes(data=attribute)], attribute)
    return Edges(len(numbers), sources, targets, weights, names, not graph.is_directed())


def from_igraph(graph: Any, keywords: Keywords) -> Edges:
    def values(items: Any, attribute: str) -> list[object]:
        return list(items[attribute]) if attribute in items.attributes() else [None] * len(items)

    ends = np.array(graph.get_edgelist(), np.uint32).reshape(-1, 2)
    weights = _attribute_weights(values(graph.es, keywords.get("weight_column", "weight")), keywords)
    attribute = keywords.get("node_names", "name" if "name" in graph.vs.attributes() else None)
    names = _attribute_names(values(graph.vs, attribute), attribute) if attribute else None
    return Edges(graph.vcount(), ends[:, 0], ends[:, 1], weights, names, not graph.is_directed())
