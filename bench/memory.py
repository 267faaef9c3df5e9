"""Estimates, budgets and checkpoints, each beside a plain run."""

import json
import statistics
import tempfile
from collections.abc import Iterator, Sequence

from bench.graphs import graph_file
from bench.measure import ENTRAIN, entrain_command, measure, print_table

ESTIMATED_GRAPHS = [
    "CA-HepTh.txt.gz",
    "cora_full.edges.gz",
    "blast_5species_evalue.abc.gz",
    "soc-Epinions1.txt.gz",
    "com-dblp.ungraph.txt.gz",
    "social-20000",
    "families-100000",
]
FORMS = ["mcl", "flow-merge", "mlrmcl", "mlrmcl --preset paper", "rsgc", "ocr-hk"]


def _estimate_cells(name: str, threads: int) -> Iterator[str]:
    reading = measure([ENTRAIN, "info", graph_file(name), "-t", threads]).seconds
    for form in FORMS:
        options = ["-m", *form.split(), "-t", threads]
        info = measure([ENTRAIN, "info", graph_file(name), *options, "--json"])
        run = measure(entrain_command(graph_file(name), *options, "--backend", "cpu"))
        yield f"{run.megabytes:.0f} of {json.loads(info.output)['memory_estimate_bytes'] / 2**20:.0f}"
        if form == "mcl":
            yield f"{max(0, info.seconds - reading) / run.seconds:.0%}"


def estimates(names: Sequence[str], threads: int) -> None:
    """Peak memory in MB, of what `entrain info` estimated."""
    header = ["graph", FORMS[0], "sampling, of the run's time", *FORMS[1:]]
    print_table(header, ([name, *_estimate_cells(name, threads)] for name in names or ESTIMATED_GRAPHS))


def budget(names: Sequence[str], threads: int) -> None:
    """MCL with a third of the memory that it would take."""

    def row(name: str) -> list[object]:
        command = entrain_command(graph_file(name), "-m", "mcl", "-t", threads, "--backend", "cpu")
        free = measure(command)
        allowed = int(free.megabytes / 3)
        held = measure([*command, "--memory", f"{allowed}M"])
        sizes = (f"{megabytes:.0f}" for megabytes in (free.megabytes, allowed, held.megabytes))
        times = f"{free.seconds:.1f}", f"{held.seconds:.1f}", f"{held.seconds / free.seconds:.2f}x"
        return [name, *sizes, *times, "yes" if held.output == free.output else "NO"]

    header = ["graph", "free MB", "budget", "peak under it", "free s", "s under it", "ratio", "same bytes"]
    print_table(header, map(row, names or ["com-dblp.ungraph.txt.gz", "families-100000"]))


def checkpoints(names: Sequence[str], threads: int) -> None:
    """What --checkpoint costs: medians of five runs with and without, in turn."""

    def row(name: str, method: str) -> list[object]:
        command = entrain_command(graph_file(name), "-m", method, "-t", threads, "--backend", "cpu")
        pairs = []
        for _ in range(5):
            with tempfile.TemporaryDirectory() as folder:
                pairs.append((measure(command).seconds, measure([*command, "--checkpoint", folder]).seconds))
        plain, saving = (statistics.median(times) for times in zip(*pairs, strict=True))
        return [name, method, f"{plain:.2f}", f"{saving:.2f}", f"{saving / plain - 1:+.1%}"]

    rows = (row(name, method) for name in names or ["families-100000"] for method in ("mcl", "ocr-hk"))
    print_table(["graph", "method", "plain s", "with checkpoints", "overhead"], rows)
