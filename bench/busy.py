"""Short jobs while other programs keep the processors busy."""

import statistics
import subprocess
import sys
from collections.abc import Sequence

from bench.graphs import graph_file
from bench.measure import entrain_command, measure, print_table


def _row(name: str, others: int, threads: int) -> list[object]:
    def seconds(count: int) -> float:
        return statistics.median(measure(entrain_command(graph_file(name), "-t", count)).seconds for _ in range(9))

    loops = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(others)]
    try:
        alone, together = seconds(1), seconds(threads)
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()
    return [name, others, f"{alone:.3f}", f"{together:.3f}", f"{together / alone:.2f}"]


def beside_busy_programs(names: Sequence[str], threads: int) -> None:
    """A short job on all threads beside the same on one, while other programs keep the processors busy."""
    rows = (_row(name, others, threads) for name in names or ["social-3000"] for others in (0, 1, threads))
    print_table(["graph", "busy programs", "1 thread, s", f"{threads} threads, s", "ratio"], rows)
