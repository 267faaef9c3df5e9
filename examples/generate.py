"""Writes the generated files of this folder. From the top of the project: python -m examples.generate"""

import gzip
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bench.make_graph import families, social

FOLDER = Path(__file__).parent


def write(name: str, rows: Iterable[Iterable[object]], separator: str = "\t") -> None:
    text = "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()
    (FOLDER / name).write_bytes(gzip.compress(text, mtime=0) if name.endswith(".gz") else text)


def distinct_pairs(sources: Iterable[int], targets: Iterable[int]) -> dict[tuple[int, int], int]:
    """Each edge once, with its last place in the lists."""
    return {
        (min(ends), max(ends)): at for at, ends in enumerate(zip(sources, targets, strict=True)) if len({*ends}) > 1
    }


def write_hits() -> None:
    sources, targets, scores, family = families(np.random.default_rng(2), 300)
    assert scores is not None
    pairs = distinct_pairs(sources, targets)
    write("hits.abc.gz", ((f"P{a:03}", f"P{b:03}", f"{10 ** -scores[at]:.1e}") for (a, b), at in pairs.items()))
    write("hits.truth.tsv", ((f"P{node:03}", family[node]) for node in np.unique(list(pairs))))


def write_social() -> None:
    sources, targets, _, community = social(np.random.default_rng(3), 1000, 0.2)
    write("social.tsv", ((f"u{a}", f"u{b}") for a, b in distinct_pairs(sources, targets)))
    write("social.truth.tsv", ((f"u{node}", group) for node, group in enumerate(community)))


def write_interactions() -> None:
    rng = np.random.default_rng(1)
    complex_of = np.repeat(np.arange(16), rng.integers(4, 12, 16))
    rows = [("protein_a", "protein_b", "evidence", "score")]
    for a, b in zip(*np.triu_indices(len(complex_of), 1), strict=True):
        together = complex_of[a] == complex_of[b]
        if rng.random() < (0.75 if together else 0.015):
            score = rng.uniform(0.5, 1) if together else rng.uniform(0.1, 0.6)
            rows.append((f"G{a:03}", f"G{b:03}", rng.choice(["two-hybrid", "pull-down"]), f"{score:.2f}"))
    write("interactions.csv", rows, ",")
    write("complexes.txt", ([f"G{node:03}" for node in np.flatnonzero(complex_of == group)] for group in range(16)))


if __name__ == "__main__":
    write_hits()
    write_social()
    write_interactions()
