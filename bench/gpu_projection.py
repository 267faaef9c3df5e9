"""What a GPU leaves to the host, and its projected time on large graphs. No GPU is timed here."""

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import scipy.sparse

from bench.gpu import A100_RATES, SECONDS_PER_CALL, emulated
from bench.graphs import ROOT, graph_file
from bench.measure import ENTRAIN, measure, print_table
from bench.real_graphs import load

# Each method is counted on a graph that the emulator can run, and scaled to larger ones of its kind.
SCALED_RUNS = [
    ("mcl", "families-3000", ["families-100000"]),
    ("mcl", "facebook_pages", ["coauthor_physics", "soc-Epinions1.txt.gz", "com-dblp.ungraph.txt.gz"]),
    *((method, "facebook_pages", ["web_cnr2000"]) for method in ("flow-merge", "mlrmcl", "rsgc", "ocr-hk")),
]
START_SECONDS = (0.2, 1.0)
SHARE_OF_PEAK = (0.6, 0.2)
CACHED_SECTORS_PER_SECOND = 150e9

# A process of its own, so that it can be given the emulator. The summary's time is of the clustering alone.
PROGRAM = """
import json, sys, entrain, scipy.sparse
matrix = scipy.sparse.load_npz(sys.argv[1])
result = entrain.cluster(matrix, method=sys.argv[2], backend=sys.argv[3], threads=int(sys.argv[4]))
print(json.dumps(result.summary))
"""


@dataclass
class Runner:
    folder: Path

    def run(self, name: str, method: str, backend: str, threads: int) -> dict[str, Any]:
        matrix, report = self.folder / f"{name}.npz", self.folder / "report"
        if not matrix.exists():
            scipy.sparse.save_npz(matrix, load(name).get_adjacency_sparse(attribute="weight"), compressed=False)
        settings = emulated(races=0, report=report) if backend == "cuda" else {}
        settings["PYTHONPATH"] = str(ROOT / "build" / "release" / "python")
        facts = json.loads(
            measure([sys.executable, "-c", PROGRAM, matrix, method, backend, threads], env=settings).output
        )
        return {**facts, **(json.loads(report.read_text()) if backend == "cuda" else {})}

    def on_cpu(self, name: str, method: str, threads: int) -> dict[str, Any]:
        runs = [self.run(name, method, "cpu", threads)]
        runs += [self.run(name, method, "cpu", threads) for _ in range(4 if runs[0]["seconds"] < 2 else 0)]
        return {**runs[0], "seconds": statistics.median(run["seconds"] for run in runs)}


def _size_of(name: str, run: dict[str, Any]) -> float:
    """MCL's products, if each step's columns were all of one length; for the other methods, the edges."""
    if run["method"] != "mcl":
        return float(run["edges"])
    output = measure([ENTRAIN, "cluster", graph_file(name), "-m", "mcl", "--backend", "cpu", "--output-format", "json"])
    return float(sum(entries**2 for entries in json.loads(output.output)["trace"]["entries"]) / run["nodes"])


def _kernel_seconds(work: dict[str, Any], scale: float) -> tuple[float, float]:
    """At best the busiest unit bounds the time and every read is cached. At worst nothing overlaps or is cached."""
    cached = {**A100_RATES, "global_sectors": CACHED_SECTORS_PER_SECOND}
    best = max(work[key] / rate for key, rate in cached.items()) / SHARE_OF_PEAK[0]
    worst = sum(work[key] / rate for key, rate in A100_RATES.items()) / SHARE_OF_PEAK[1]
    calls = (work["launches"] + work["host_waits"] + work["allocations"]) * SECONDS_PER_CALL
    return scale * best + calls, scale * worst + 4 * calls


def projections(names: Sequence[str], threads: int) -> None:
    """The host's share of each method, and projected A100 times beside the CPU engine's; names choose methods."""

    def rows(runner: Runner) -> Iterator[list[str]]:
        for method, small, larger in SCALED_RUNS:
            if names and method not in names:
                continue
            work, alone = runner.run(small, method, "cuda", 1), runner.on_cpu(small, method, 1)
            on_host = work["seconds"] - work["seconds_inside"]
            for name in larger:
                cpu = runner.on_cpu(name, method, threads)
                kernels = _kernel_seconds(work, _size_of(name, cpu) / _size_of(small, alone))
                host = on_host * cpu["edges"] / alone["edges"]
                best, worst = START_SECONDS[0] + host / threads + kernels[0], START_SECONDS[1] + 2 * host + kernels[1]
                ranges = [f"{kernels[0]:.2f} to {kernels[1]:.2f}", f"{best:.1f} to {worst:.1f}"]
                yield [method, small, f"{on_host / alone['seconds']:.0%}", name, f"{cpu['seconds']:.1f}", *ranges]

    header = ["method", "counted on", "host's share", "scaled to", "CPU s", "projected kernels, s", "projected run, s"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, rows(Runner(Path(folder))))
