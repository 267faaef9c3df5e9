"""Ways to turn distances into weights, scored against known groups."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.graphs import ROOT
from bench.measure import print_table

Matrix = NDArray[Any]


def _isolates(sizes: Sequence[int], random: np.random.Generator) -> Matrix:
    """Genomes of outbreaks: each descends from an earlier one of its group, with a few changes."""
    genomes = []
    for size in sizes:
        group = [random.random(4000) < random.uniform(0.02, 0.2)]
        for _ in range(size - 1):
            group.append(group[random.integers(len(group))] ^ (random.random(4000) < 0.001))
        genomes += group
    return np.array(genomes)


def _cases() -> Iterator[tuple[Matrix, Matrix, float]]:
    """The distances, the groups, and the share of the pairs within a group that a cut keeps."""
    from scipy.spatial.distance import pdist, squareform
    from sklearn import datasets
    from sklearn.preprocessing import scale

    for name, is_scaled in (("iris", False), ("wine", True), ("breast_cancer", True), ("digits", False)):
        points, groups = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield squareform(pdist(scale(points) if is_scaled else points[:700])), groups[:700], 0.5
    random = np.random.default_rng(1)
    for sizes in ([12] * 20, [150, 80, 40, 20, 10, 5, 5, 3, 3, 2, 2, 2] + [1] * 20, [4] * 3):
        yield squareform(pdist(_isolates(sizes, random), "hamming")), np.repeat(range(len(sizes)), sizes), 1
    for sizes in ([50] * 8, [200, 60, 30, 10, 5, 4, 4]):
        groups = np.repeat(range(len(sizes)), sizes)
        noise = squareform(random.random(len(groups) * (len(groups) - 1) // 2))
        yield np.where(groups[:, None] == groups, 0.005 + 0.035 * noise, 0.2 + 0.05 * noise), groups, 1


def _over_reach(distances: Matrix) -> Matrix:
    thirds = np.sort(np.where(distances > 0, distances, np.inf))[:, 2]
    return np.asarray(distances / np.median(thirds[np.isfinite(thirds)]))


CONVERSIONS: dict[str, Callable[[Matrix], Matrix]] = {
    "1 - 0.999 d / X": lambda d: 1 - 0.999 * d / d[np.isfinite(d)].max(),
    "1 / (1 + (d / s)^2)": lambda d: 1 / (1 + _over_reach(d) ** 2),
    "exp(-d / s)": lambda d: np.exp(-_over_reach(d)),
    "exp(-(d / s)^2)": lambda d: np.exp(-(_over_reach(d) ** 2)),
    "1": np.ones_like,
}


def conversions(names: Sequence[str], threads: int) -> None:
    """Mean AMI under each conversion of distances, on whole matrices and cut ones."""
    sys.path.insert(0, str(ROOT / "build" / "release" / "python"))
    import entrain
    from sklearn.metrics import adjusted_mutual_info_score

    warnings.simplefilter("ignore")
    scores: dict[str, list[float]] = {name: [] for name in CONVERSIONS}
    for whole, groups, share in _cases():
        np.fill_diagonal(whole, np.inf)
        within = whole[(groups[:, None] == groups) & np.isfinite(whole)]
        for distances in (whole, np.where(whole <= np.quantile(within, share), whole, np.inf)):
            for name, convert in CONVERSIONS.items():
                weights = np.where(np.isfinite(distances), np.maximum(convert(distances), 1e-12), 0)
                for method in ("flow-merge", "mcl"):
                    labels = entrain.cluster(weights, method=method, threads=threads).labels
                    scores[name].append(adjusted_mutual_info_score(groups, labels))
    print_table(
        ["weight", "whole, flow-merge", "whole, MCL", "cut, flow-merge", "cut, MCL"],
        ([name, *(f"{mean:.2f}" for mean in np.reshape(each, (-1, 4)).mean(0))] for name, each in scores.items()),
    )
