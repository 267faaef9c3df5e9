"""Write a benchmark graph with planted clusters: OUT.abc and OUT.truth.tsv. Needs numpy.

  make_graph.py social   1000000 OUT [--mu 0.3] [--seed 1]
  make_graph.py families 1000000 OUT [--seed 1]

social:   unweighted, in the manner of the LFR benchmark. Power-law degrees (mean about 20,
          at most 200) and community sizes (20 to 1000); a share `mu` of each node's edges
          leaves its community.
families: weighted, in the manner of an all-against-all protein search. Power-law family sizes
          (2 to 1500), up to about 100 strong hits a node inside its family, weak hits to related
          families, and a few stray hits that join families into large components.

Node names and line order are shuffled, so the file gives no locality away.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Integers = NDArray[np.int64]
# The edges' two ends, their weights if any, and each node's planted cluster.
Planted = tuple[Integers, Integers, NDArray[np.float64] | None, Integers]


def power_law(rng: Generator, count: int, low: int, high: int, exponent: float) -> Integers:
    a = 1.0 - exponent
    u = rng.random(count)
    return np.asarray((low**a + u * ((high + 1) ** a - low**a)) ** (1 / a)).astype(np.int64)


def group_sizes(rng: Generator, n: int, low: int, high: int, exponent: float) -> Integers:
    sizes = power_law(rng, n // low + 1, low, min(high, n), exponent)
    sizes = sizes[: np.searchsorted(np.cumsum(sizes), n) + 1]
    sizes[-1] -= sizes.sum() - n
    return sizes


def pair_stubs(rng: Generator, degree: Integers, group: Integers) -> tuple[Integers, Integers]:
    """Configuration model inside each group."""
    stubs = np.repeat(np.arange(len(degree)), degree)
    stubs = stubs[np.argsort(group[stubs] + rng.random(len(stubs)))]
    u, v = stubs[0 : len(stubs) - 1 : 2], stubs[1::2]
    same = group[u] == group[v]
    return u[same], v[same]


def social(rng: Generator, n: int, mu: float) -> Planted:
    sizes = group_sizes(rng, n, 20, 1000, 1.5)
    group = np.repeat(np.arange(len(sizes)), sizes)
    degree = power_law(rng, n, 9, 200, 2.5)
    inside = np.minimum(np.rint(degree * (1 - mu)).astype(np.int64), sizes[group] // 2)
    outside = np.floor(inside * mu / (1 - mu) + rng.random(n)).astype(np.int64)
    u1, v1 = pair_stubs(rng, inside, group)
    u2, v2 = pair_stubs(rng, outside, np.zeros(n, dtype=np.int64))
    return np.concatenate([u1, u2]), np.concatenate([v1, v2]), None, group


def families(rng: Generator, n: int) -> Planted:
    sizes = group_sizes(rng, n, 2, 1500, 1.9)
    group = np.repeat(np.arange(len(sizes)), sizes)
    clan = np.cumsum(rng.random(len(sizes)) < 0.4, dtype=np.int64)[group]
    u1, v1 = pair_stubs(rng, np.minimum(2 * (sizes[group] - 1), 100), group)
    u2, v2 = pair_stubs(rng, rng.poisson(4, n), clan)
    u3, v3 = rng.integers(n, size=(2, n // 200))
    strong = rng.uniform(60, 180, len(sizes))[group[u1]] * rng.uniform(0.6, 1.1, len(u1))
    weak = rng.uniform(5, 25, len(u2) + len(u3))
    u, v = np.concatenate([u1, u2, u3]), np.concatenate([v1, v2, v3])
    return u, v, np.concatenate([strong, weak]), group


def write_graph(kind: str, n: int, stem: Path, mu: float = 0.3, seed: int = 1) -> str:
    rng = np.random.default_rng(seed)
    u, v, weight, group = social(rng, n, mu) if kind == "social" else families(rng, n)
    _, keep = np.unique(np.minimum(u, v) * n + np.maximum(u, v), return_index=True)
    keep = rng.permutation(keep[u[keep] != v[keep]])
    name = rng.permutation(n)

    with open(f"{stem}.abc", "w") as out:
        for part in np.array_split(keep, len(keep) // 1_000_000 + 1):
            ends = name[u[part]].tolist(), name[v[part]].tolist()
            if weight is None:
                out.writelines(f"n{a}\tn{b}\n" for a, b in zip(*ends, strict=True))
            else:
                out.writelines(f"n{a}\tn{b}\t{w:.2f}\n" for a, b, w in zip(*ends, weight[part].tolist(), strict=True))
    linked = np.unique(np.concatenate([u[keep], v[keep]]))
    with open(f"{stem}.truth.tsv", "w") as out:
        out.writelines(f"n{a}\t{g}\n" for a, g in zip(name[linked].tolist(), group[linked].tolist(), strict=True))
    return f"{len(linked)} nodes, {len(keep)} edges, {len(np.unique(group[linked]))} planted clusters"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["social", "families"])
    parser.add_argument("nodes", type=int)
    parser.add_argument("out")
    parser.add_argument("--mu", type=float, default=0.3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print(write_graph(args.kind, args.nodes, Path(args.out), args.mu, args.seed))


if __name__ == "__main__":
    main()
