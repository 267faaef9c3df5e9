"""Entrain's MCL beside mcl: the same files, the same threads, whole processes."""

import statistics
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress

from bench.graphs import ROOT, graph_file, manifest
from bench.measure import Run, agreement, entrain_command, mcl_arguments, measure, parse_clusters, print_table
from bench.real_graphs import real_names

SPEED_GRAPHS = [
    "families-100000",
    "blast_5species_evalue.abc.gz",
    "soc-Epinions1.txt.gz",
    "social-20000",
]
SPEED_HEADER = ["graph", "-I", "mcl s", "Entrain s", "ratio", "mcl MB", "Entrain MB", "ARI"]
INFLATIONS = (1.2, 1.4, 2, 4)
PATIENCE_SECONDS = 60


def typical_run(command: Sequence[object], timeout: float | None = None) -> Run:
    """The median of up to 5 runs, as many as start within 10 seconds."""
    runs = [measure(command, timeout)]
    while len(runs) < 5 and sum(run.seconds for run in runs) < 10:
        runs.append(measure(command))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def our_mcl(name: str, inflation: float, threads: int) -> list[object]:
    return entrain_command(graph_file(name), "-m", "mcl", "-I", inflation, "-t", threads, "--backend", "cpu")


def _speed_row(name: str, inflation: float, theirs: Run, threads: int, ratios: list[float]) -> list[object]:
    ours = typical_run(our_mcl(name, inflation, threads))
    ratios.append(theirs.seconds / ours.seconds)
    times = [f"{theirs.seconds:.2f}", f"{ours.seconds:.2f}", f"{ratios[-1]:.1f}x"]
    ari = agreement(parse_clusters(ours.output), parse_clusters(theirs.output))
    return [name, inflation, *times, f"{theirs.megabytes:.0f}", f"{ours.megabytes:.0f}", f"{ari:.6f}"]


def real_speed(names: Sequence[str], threads: int) -> None:
    """Time, peak memory and agreement beside mcl, on the real graphs that take it from 1 s to 2 minutes."""
    ratios: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name in names or real_names():
            with suppress(subprocess.TimeoutExpired):
                theirs = typical_run(["mcl", *mcl_arguments(graph_file(name), 2, threads)], timeout=120)
                if theirs.seconds >= 1:
                    yield _speed_row(name, 2, theirs, threads, ratios)

    print_table(SPEED_HEADER, rows())
    print(f"geometric mean: {statistics.geometric_mean(ratios):.1f}x")


def speed(names: Sequence[str], threads: int) -> None:
    """The same on further graphs, however long mcl takes."""

    def row(name: str) -> list[object]:
        inflation = 1.5 if name.startswith("blast") else 2
        theirs = typical_run(["mcl", *mcl_arguments(graph_file(name), inflation, threads)])
        return _speed_row(name, inflation, theirs, threads, [])

    print_table(SPEED_HEADER, map(row, names or SPEED_GRAPHS))


def same_clusters(names: Sequence[str], threads: int) -> None:
    """Agreement with mcl at four inflations, wherever mcl takes under a minute."""

    def row(name: str) -> list[str]:
        cells: list[str] = []
        for inflation in sorted(INFLATIONS, reverse=True):  # lower is slower, so one time-out settles the rest
            try:
                theirs = measure(["mcl", *mcl_arguments(graph_file(name), inflation, threads)], PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:
                break
            pair = parse_clusters(measure(our_mcl(name, inflation, threads)).output), parse_clusters(theirs.output)
            cells.insert(0, "identical" if pair[0] == pair[1] else f"{agreement(*pair):.6f}")
        return [name, *["mcl too slow"] * (len(INFLATIONS) - len(cells)), *cells]

    print_table(
        ["graph", *(f"-I {inflation}" for inflation in INFLATIONS)], map(row, names or [*real_names(), *manifest()])
    )


def scaling(names: Sequence[str], threads: int) -> None:
    """MCL from the smallest job to a million nodes."""
    tiny = ROOT / "examples" / "karate.tsv"
    for tool, command in ("Entrain", entrain_command(tiny, "-m", "mcl")), ("mcl", ["mcl", *mcl_arguments(tiny, 2, 1)]):
        median = statistics.median(measure(command).seconds for _ in range(50))
        print(f"34 nodes, {tool}: {median * 1000:.1f} ms")
    names = names or ["families-100000", "families-1000000"]
    runs = [typical_run(our_mcl(name, 2, threads)) for name in names]

    def row(name: str, run: Run) -> list[str]:
        time = [f"{run.seconds:.1f}", f"{run.seconds / runs[0].seconds:.1f}x"]
        return [name, *time, f"{run.megabytes:.0f}", f"{run.megabytes / runs[0].megabytes:.1f}x"]

    print_table(["graph", "seconds", "growth", "MB", "growth"], map(row, names, runs))
