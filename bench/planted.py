"""The synthetic graphs of the two synchronisation papers."""

import itertools
import random
from pathlib import Path

Labels = dict[str, str]


def rsgc_table_1(seed: int, path: Path) -> Labels:
    """Four clusters of unlike size and density, and six outliers, each of which is a group of its own."""
    rng = random.Random(seed)
    starts = [0, 25, 75, 150, 250]
    groups = [range(start, end) for start, end in itertools.pairwise(starts)]
    edges = {
        pair
        for group, density in zip(groups, (0.8, 0.6, 0.4, 0.2), strict=True)
        for pair in itertools.combinations(group, 2)
        if rng.random() < density
    }
    labels = {str(node): f"cluster {at}" for at, group in enumerate(groups) for node in group}
    wanted = len(edges) * 11 // 10
    while len(edges) < wanted:
        a, b = sorted(rng.sample(range(starts[-1]), 2))
        if labels[str(a)] != labels[str(b)]:
            edges.add((a, b))
    for outlier in range(starts[-1], starts[-1] + 6):
        edges |= {(rng.choice(group), outlier) for group in rng.sample(groups, rng.choice((2, 3)))}
        labels[str(outlier)] = f"outlier {outlier}"
    path.write_text("".join(f"{a}\t{b}\t{max(0.05, rng.gauss(0.6, 0.15)):.4f}\n" for a, b in sorted(edges)))
    return labels


def four_groups(z_out: int, seed: int, path: Path) -> Labels:
    """Girvan and Newman's benchmark: 4 x 32 nodes of mean degree 16, of which `z_out` leaves the group."""
    rng = random.Random(100 * seed + z_out)
    pairs = list(itertools.combinations(range(128), 2))
    edges = rng.sample([(a, b) for a, b in pairs if a // 32 != b // 32], 64 * z_out)
    edges += rng.sample([(a, b) for a, b in pairs if a // 32 == b // 32], 64 * (16 - z_out))
    rng.shuffle(edges)
    path.write_text("".join(f"{a}\t{b}\n" for a, b in edges))
    return {str(node): str(node // 32) for node in range(128)}
