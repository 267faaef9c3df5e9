"""Adjacency matrices, sparse, dense or labelled, as rows of entries."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from entrain._edges import Array, Keywords, objects
from entrain._errors import InputError
from entrain._tables import Table
from entrain._weights import as_numbers, reads_distances

ENTRIES_PER_BLOCK = 1 << 20


@dataclass
class Rows:
    offsets: Array
    targets: Array
    values: Array
    names: Array | None = None


def require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix must be square, but this one's shape is {shape}")


def from_sparse(matrix: Any, keywords: Keywords) -> Rows:
    """Duplicates add up, as SciPy defines them. The caller's matrix is never changed."""
    if matrix.format == "csc" and keywords.get("direction") != "directed":
        matrix = matrix.T  # the same graph, and no copy
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if matrix.format == "bsr":  # its blocks are padded with zeros
        rows = rows.copy()
        rows.eliminate_zeros()
    return Rows(rows.indptr, rows.indices, rows.data)


def _is_triangle(matrix: Array) -> bool:
    """Then the zeros on the other side only fill the square."""
    has_upper = any(matrix[at, at + 1 :].any() for at in range(len(matrix)))
    return has_upper != any(matrix[at, :at].any() for at in range(len(matrix)))


def from_dense(matrix: Array, keywords: Keywords) -> Rows:
    """NaN is no edge. Distances are cut a block at a time, so that memory goes with what is kept."""
    require_square(matrix.shape)
    matrix = as_numbers(np.asarray(matrix))
    size, distances = len(matrix), reads_distances(keywords)
    upper = any(matrix[at, at + 1 :].any() for at in range(size)) if distances and _is_triangle(matrix) else None
    step = ENTRIES_PER_BLOCK // max(size, 1) + 1
    lengths, targets, values = [np.zeros(1, np.int64)], [np.empty(0, np.uint32)], [np.empty(0, matrix.dtype)]
    for start in range(0, size, step):
        block = matrix[start : start + step]
        kept = block <= float(keywords.get("max_distance", np.inf)) if distances else (block != 0) & ~np.isnan(block)
        if upper is not None:
            kept = np.triu(kept, start) if upper else np.tril(kept, start)
        lengths.append(kept.sum(axis=1))
        targets.append(kept.nonzero()[1].astype(np.uint32))
        values.append(block[kept])
    return Rows(np.concatenate(lengths).cumsum(), np.concatenate(targets), np.concatenate(values))


def could_be_matrix(square: Array) -> bool:
    return bool((square == square.T).all() or len(set(square.diagonal().tolist())) == 1 or _is_triangle(square))


def could_be_edges(square: Array) -> bool:
    return len(square) in (2, 3) and bool((square[:, :2] == np.floor(square[:, :2])).all())


def from_labelled(table: Table, keywords: Keywords) -> Rows | None:
    """If the rows have the names of the columns: in the index, or in a first column."""
    first = len(table.labels) - table.length
    if first not in (0, 1) or table.length == 0 or (first == 0 and table.index is None):
        return None
    names = table.column(0) if first else table.index
    places = {str(label): at for at, label in enumerate(table.labels) if at >= first}
    if names is None or sorted(map(str, names.tolist())) != sorted(places):
        return None
    columns = [table.column(places[str(name)]) for name in names.tolist()]
    if any(column.dtype.kind not in "biuf" for column in columns):
        return None
    rows = from_dense(np.column_stack(columns), keywords)
    rows.names = objects(names.tolist())
    return rows
