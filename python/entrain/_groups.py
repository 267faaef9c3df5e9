"""Clusterings, truths, complexes and annotations in memory, as groups of node numbers."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from entrain import _core
from entrain._edges import Array, Keywords, is_missing
from entrain._errors import InputError
from entrain._graphs import is_instance, name_bytes
from entrain._result import Result
from entrain._tables import chosen_column, pandas_table, starts_with_index

Groups = dict[Hashable, list[Any]]


def _is_group(value: object) -> bool:
    return isinstance(value, set | frozenset | list | tuple | np.ndarray)


def _grouped(pairs: Iterable[tuple[object, Hashable]]) -> Groups:
    groups: Groups = {}
    for node, label in pairs:
        if not is_missing(label):
            groups.setdefault(label, []).append(node)
    return groups


def _labels_in_order(labels: list[Any], names: Array, what: str) -> Groups:
    if len(labels) != len(names):
        raise InputError(f"{what} has {len(labels)} labels for {len(names)} nodes; a dict may leave nodes out")
    return _grouped(enumerate(labels))


def _numbered(groups: Mapping[Any, Iterable[Any]], names: Array) -> tuple[Groups, int]:
    """The groups with numbers in place of names, and how many names the graph lacks. 7 also finds a node named "7"."""
    listed = names.tolist()
    numbers = {str(name): at for at, name in enumerate(listed)} | {name: at for at, name in enumerate(listed)}
    found: Groups = {}
    unmatched = set()
    for label, members in groups.items():
        nodes = set()
        for name in members:
            node = numbers[name] if name in numbers else numbers.get(str(name))
            if node is None:
                unmatched.add(name)
            else:
                nodes.add(node)
        if nodes:
            found[label] = sorted(nodes)
    return found, len(unmatched)


def _groups_of(value: Any, names: Array, what: str) -> tuple[Groups, int]:
    if isinstance(value, Result):
        if np.array_equal(value.names, names):
            return _labels_in_order(value.labels.tolist(), names, what), 0
        return _numbered(_grouped(zip(value.names.tolist(), value.labels.tolist(), strict=True)), names)
    if is_instance(value, "igraph", "Clustering"):
        return _labels_in_order(value.membership, names, what), 0
    if is_instance(value, "pandas", "Series"):
        return _numbered(_grouped(value.dropna().items()), names)
    if isinstance(value, Mapping):
        return _numbered(value if all(map(_is_group, value.values())) else _grouped(value.items()), names)
    if isinstance(value, np.ndarray) and value.ndim != 1:
        raise InputError(f"{what} must have one label for each node, but its shape is {value.shape}")
    if not isinstance(value, Iterable):
        raise TypeError(f"{what} must be a path, labels, a dict or a list of groups, not {type(value).__name__}")
    items = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if all(map(_is_group, items)):
        return _numbered(dict(enumerate(items)), names)
    return _labels_in_order(items, names, what), 0


def _label_series(table: Any, keywords: Keywords, what: str) -> Any:
    if table.shape[1] < 2:
        raise InputError(f"{what} needs a column of nodes and then a column of labels")
    at = chosen_column(list(table.columns), keywords, "label_column")
    first = int(table.shape[1] > 2 and starts_with_index(pandas_table(table)))
    return table.iloc[:, first + 1 if at is None else at].set_axis(table.iloc[:, first])


def grouping(value: object, names: Array, what: str, keywords: Keywords) -> _core.Grouping:
    if is_instance(value, "pandas", "DataFrame"):
        value = _label_series(value, keywords, what)
    groups, unmatched = _groups_of(value, names, what)
    if not groups:
        raise InputError(f"{what} has no node of the graph, whose names begin {names[:3].tolist()}")
    return _core.Grouping(list(groups.values()), [name_bytes(label) for label in groups], unmatched)
