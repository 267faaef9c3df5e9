"""Edge tables of pandas, and through Narwhals those of Polars, Arrow and others."""

import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrain import _core
from entrain._edges import Array, Edges, Keywords, end_by_end, from_names
from entrain._errors import InputError


@dataclass
class Table:
    labels: list[Hashable]
    length: int
    column: Callable[[int], Array]
    index: Array | None = None


def pandas_table(frame: Any) -> Table:
    """Narwhals refuses repeated labels, and has no index."""
    return Table(list(frame.columns), len(frame), lambda at: frame.iloc[:, at].to_numpy(), frame.index.to_numpy())


def table_of(source: Any) -> Table | None:
    if "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame):
        return pandas_table(source)
    if isinstance(source, np.ndarray | tuple | list) or "columns" not in dir(source):
        return None
    import narwhals

    frame = narwhals.from_native(source, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        return None
    return Table(list(frame.columns), len(frame), lambda at: frame.get_column(frame.columns[at]).to_numpy())


def chosen_column(labels: list[Hashable], keywords: Keywords, option: str) -> int | None:
    wanted = keywords.get(option)
    if wanted is None:
        return None
    if wanted in labels:
        return labels.index(wanted)
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(labels):
        return int(wanted) - 1
    raise InputError(f"{option} is {wanted!r}, but the table's columns are {labels}")


def starts_with_index(table: Table) -> bool:
    """As read_csv gives back what to_csv saved, or as reset_index leaves it."""
    label = str(table.labels[0])
    return label in ("", "Unnamed: 0") or (label == "index" and len(set(table.column(0).tolist())) == table.length)


def _table_columns(table: Table, keywords: Keywords) -> list[int]:
    """The places of the source, the target and, if there is one, the weight."""
    labels = table.labels
    unweighted = keywords.get("weight_column") == "none"
    titles = [str(label).encode(errors="replace") for label in labels]
    source, target = (chosen_column(labels, keywords, option) for option in ("source_column", "target_column"))
    if named := _core.end_columns(titles):
        # In "Drug,Target,Source", the source is the database that a row came from.
        if source is None and 0 < named[1] < named[0] and not starts_with_index(table):
            raise InputError(f"say which of {labels} hold the nodes with source_column and target_column")
        if source is None and target != named[0]:
            source = named[0]
        if target is None and source != named[1]:
            target = named[1]
    weight = None if unweighted else chosen_column(labels, keywords, "weight_column")
    if weight is None:
        weight = next((at for at, title in enumerate(titles) if title.lower() == b"weight"), None)
    free = [at for at in range(len(labels)) if at not in (source, target, weight)]
    ends_missing = (source, target).count(None)
    if 0 in free and len(free) > ends_missing and starts_with_index(table):
        free.remove(0)
    if len(free) < ends_missing:
        raise InputError(f"an edge table needs two columns of nodes, but its columns are {labels}")
    chosen = [free.pop(0) if at is None else at for at in (source, target)]
    if weight is None and not unweighted and free:
        if len(free) > 1 or not _core.may_be_weight(titles[free[0]]) or table.column(free[0]).dtype.kind not in "iuf":
            raise InputError(f"say which of {[labels[at] for at in free]} is the weight with weight_column, or 'none'")
        weight = free[0]
    chosen += [] if weight is None or unweighted else [weight]
    if len(set(chosen)) < len(chosen):
        raise InputError("source_column, target_column and weight_column must be different columns")
    return chosen


def _factorised(sources: Array, targets: Array, weights: Array | None, table: Table) -> Edges:
    ends, names = sys.modules["pandas"].factorize(end_by_end(sources, targets))
    if (ends < 0).any():
        row = ends.argmin() // 2
        remedy = "drop it" if table.index is None else "drop it with dropna()"
        raise InputError(
            f"row {row if table.index is None else table.index[row]} of the table has a missing node; {remedy}"
        )
    return Edges(len(names), ends[0::2], ends[1::2], weights, np.asarray(names))


def from_table(table: Table, keywords: Keywords) -> Edges:
    chosen = _table_columns(table, keywords)
    sources, targets, *rest = map(table.column, chosen)
    weights = rest[0] if rest else None
    edges = (
        _factorised(sources, targets, weights, table)
        if "pandas" in sys.modules
        else from_names(sources, targets, weights)
    )
    edges.columns = [table.labels[at] for at in chosen]
    return edges
