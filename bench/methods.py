"""Every method on the real graphs."""

import statistics
import time
from collections.abc import Sequence

from bench.measure import print_table, with_means
from bench.real_graphs import SEEDS, Labels, RealGraph, real_names

METHODS = ["flow-merge", "mlrmcl", "rmcl", "mcl", "rsgc", "ocr", "ocr-hk"]
PEERS = {"Leiden": RealGraph.leiden, "Infomap": RealGraph.infomap}


def side_by_side(names: Sequence[str], threads: int) -> None:
    """Each method's AMI against the known groups, its cluster count and its time, with default options."""
    tools = [*METHODS, *PEERS]
    seconds: dict[str, list[float]] = {tool: [] for tool in tools}
    counts: dict[str, list[float]] = {tool: [] for tool in tools}

    def run(real: RealGraph, tool: str, seed: int) -> tuple[Labels, float]:
        if tool in METHODS:
            return real.entrain("-m", tool, "--seed", seed, "-t", threads)
        start = time.perf_counter()
        return PEERS[tool](real, seed), time.perf_counter() - start

    def mean_ami(real: RealGraph, tool: str) -> float:
        runs = [run(real, tool, seed) for seed in (SEEDS[:1] if tool == "mcl" else SEEDS)]  # MCL has no seed
        seconds[tool].append(statistics.median(taken for _, taken in runs))
        counts[tool].append(statistics.mean(max(labels) + 1 for labels, _ in runs) / real.true_count())
        return statistics.mean(real.ami(labels) for labels, _ in runs)

    graphs = ((name, RealGraph.named(name)) for name in names or real_names())
    print_table(["AMI", *tools], with_means((name, [mean_ami(real, tool) for tool in tools]) for name, real in graphs))
    totals = [
        ["seconds for all", *(f"{sum(seconds[tool]):.1f}" for tool in tools)],
        ["clusters for each true group, median", *(f"{statistics.median(counts[tool]):.1f}" for tool in tools)],
    ]
    print_table(["", *tools], totals)
