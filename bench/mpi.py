"""entrain-mpi on several ranks of this machine, beside `entrain cluster -m mcl`."""

import json
import os
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from bench.graphs import graph_file
from bench.measure import ENTRAIN, Run, agreement, entrain_command, measure, parse_clusters, print_table

ENTRAIN_MPI = ENTRAIN.with_name("entrain-mpi")

# For Open MPI: more ranks than processors, which yield while they wait and talk only within this machine.
LOCAL_SETTINGS = {
    "mpi_yield_when_idle": "1",
    "plm": "isolated",
    "ras": "^slurm,gridengine",
    "pml": "ob1",
    "btl": "self,vader",
    "btl_vader_single_copy_mechanism": "none",  # containers forbid it
    "oob_tcp_if_include": "lo",
    "odls_base_sigkill_timeout": "0",  # or a failed run takes two seconds to end
}


def launcher() -> list[object]:
    settings = [word for name, value in LOCAL_SETTINGS.items() for word in ("--mca", name, value)]
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", "--oversubscribe", "--bind-to", "none", *as_root, *settings]


def _alone(graph: Path, threads: int) -> Run:
    return measure(entrain_command(graph, "-m", "mcl", "--backend", "cpu", "-t", threads))


def _on_ranks(graph: Path, ranks: int) -> tuple[Run, dict[str, Any]]:
    """With the summary. Each rank has one thread."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder) / "summary.json"
        options = ["-q", "-t", 1, "--output-format", "clusters", "--summary", summary]
        run = measure([*launcher(), "-np", ranks, ENTRAIN_MPI, graph, *options])
        return run, json.loads(summary.read_text())


def speed(names: Sequence[str], threads: int) -> None:
    """entrain-mpi beside entrain on as many cores, and its clusters on 1 to 8 ranks"""

    def rows() -> Iterator[list[object]]:
        for name in names or ["blast_5species_evalue.abc.gz", "coauthor_physics", "families-100000"]:
            graph = graph_file(name)
            pairs = [(_alone(graph, threads), _on_ranks(graph, threads)[0]) for _ in range(3)]
            alone, spread = (statistics.median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
            runs = [pairs[0][1], *(_on_ranks(graph, ranks)[0] for ranks in (1, 3, 5, 8))]
            least = min(agreement(parse_clusters(run.output), parse_clusters(pairs[0][0].output)) for run in runs)
            yield [name, f"{alone:.2f}", f"{spread:.2f}", f"{spread / alone:.2f}", f"{least:.6f}"]

    print_table(["graph", "entrain s", "entrain-mpi s", "ratio", "least ARI"], rows())


def memory(names: Sequence[str], threads: int) -> None:
    """the largest rank's memory, and the bytes exchanged, on 2 to 16 ranks"""

    def rows() -> Iterator[list[object]]:
        for name in names or ["blast_5species_evalue.abc.gz", "social-20000", "families-1000000"]:
            graph = graph_file(name)
            alone = _alone(graph, threads)
            yield [name, "`entrain`", f"{alone.seconds:.1f}", f"{alone.megabytes:.0f}", 1, "", ""]
            for ranks in (2, 4, 8, 16):
                run, facts = _on_ranks(graph, ranks)
                largest, received = facts["peak_memory_bytes"] / 2**20, facts["received_bytes_by_rank"]
                traffic = (f"{amount / facts['nodes'] / 1024:.1f}" for amount in (sum(received), max(received)))
                yield ["", ranks, f"{run.seconds:.1f}", f"{largest:.0f}", f"{largest / alone.megabytes:.2f}", *traffic]

    header = ["graph", "ranks", "s", "largest, MB", "share", "KB received a node, by all", "by the busiest"]
    print_table(header, rows())
