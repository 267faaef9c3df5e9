"""Running a whole process under the clock, and comparing what two of them found."""

import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from subprocess import PIPE

from sklearn.metrics import adjusted_rand_score

from bench.graphs import ROOT

ENTRAIN = ROOT / "build" / "release" / "bin" / "entrain"

Clusters = list[list[str]]


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def measure(command: Sequence[object], timeout: float | None = None, env: Mapping[str, str] | None = None) -> Run:
    """GNU time reports the memory: a direct child of Python would start with Python's own peak."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        words = ["/usr/bin/time", "-f", "%M", "-o", report.name, *map(str, command)]
        environment = {**os.environ, **(env or {})}
        with subprocess.Popen(
            words, stdout=PIPE, stderr=PIPE, text=True, env=environment, start_new_session=True
        ) as job:
            try:
                output, errors = job.communicate(timeout=timeout)
            except BaseException:
                os.killpg(job.pid, signal.SIGKILL)
                raise
        if job.returncode != 0:
            raise RuntimeError(f"{words[5:]} exited with {job.returncode}: {errors}")
        return Run(time.perf_counter() - start, int(report.read()) / 1024, output)


def mcl_arguments(graph: Path, inflation: float, threads: int) -> list[object]:
    """For mcl, and for `entrain mcl` too."""
    labelled = [] if graph.suffix == ".mci" else ["--abc"]
    return [graph, *labelled, "-I", inflation, "-te", threads, "-V", "all", "-q", "x", "-o", "-"]


def entrain_command(graph: Path, *options: object) -> list[object]:
    return [ENTRAIN, "cluster", graph, "--output-format", "clusters", "--quiet", *options]


def parse_clusters(text: str) -> Clusters:
    """From a cluster a line, or from mcl's native matrix."""
    if "(mclmatrix" in text:
        return [column.split()[1:] for column in text.split("begin")[-1].split("$")[:-1]]
    return [line.split("\t") for line in text.splitlines()]


def agreement(first: Clusters, second: Clusters) -> float:
    """The adjusted Rand index. Both must have the same nodes."""
    one, other = ({node: at for at, nodes in enumerate(clusters) for node in nodes} for clusters in (first, second))
    if one.keys() != other.keys():
        raise ValueError(f"the clusterings differ in {len(one.keys() ^ other.keys())} nodes")
    return float(adjusted_rand_score(list(one.values()), [other[node] for node in one]))


def with_means(rows: Iterable[tuple[str, Sequence[float]]]) -> Iterator[list[str]]:
    """Named rows of figures, and a last row of their means."""
    table = []
    for name, figures in rows:
        table.append(figures)
        yield [name, *(f"{figure:.3f}" for figure in figures)]
    yield ["mean", *(f"{statistics.mean(column):.3f}" for column in zip(*table, strict=True))]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row as soon as it is known."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
