"""entrain-mpi on several ranks of this machine, beside `entrain cluster -m mcl` and mcl."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from bench.graphs import ROOT, graph_file
from bench.measure import ENTRAIN, agreement, entrain_command, mcl_arguments, measure, parse_clusters, print_table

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


def _run(graph: Path, ranks: int) -> tuple[str, dict[str, float], list[int], float]:
    """The clusters, the summary, each rank's peak memory, and the most entries that the flow had."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder) / "summary.json"
        options = ["-q", "-t", 1, "--output-format", "json", "--summary", summary]
        found = json.loads(measure([*launcher(), "-np", ranks, ENTRAIN_MPI, graph, *options]).output)
        facts = json.loads(summary.read_text())
    members: dict[int, list[str]] = {}
    for name, label in zip(found["names"], found["labels"], strict=True):
        members.setdefault(label, []).append(name)
    text = "".join("\t".join(names) + "\n" for names in members.values())
    return text, facts, facts["peak_memory_bytes_by_rank"], max(found["trace"]["entries"])


def memory(names: Sequence[str], _threads: int) -> None:
    """entrain-mpi's largest rank's memory on 1, 4 and 9 ranks"""
    counts = (1, 4, 9)
    idle = {ranks: max(_run(ROOT / "examples" / "karate.tsv", ranks)[2]) for ranks in counts}

    def rows() -> Iterator[list[object]]:
        for name in names or ["families-10000", "social-20000"]:
            graph = graph_file(name)
            alone = measure(entrain_command(graph, "-m", "mcl", "--backend", "cpu", "-t", 1))
            for ranks in counts:
                text, facts, peaks, entries = _run(graph, ranks)
                in_all = (max(peaks) - idle[ranks]) * ranks
                yield [
                    name,
                    ranks,
                    f"{agreement(parse_clusters(text), parse_clusters(alone.output)):.5f}",
                    f"{max(peaks) / 2**20:.0f}",
                    f"{max(peaks) / 2**20 / alone.megabytes:.2f}",
                    f"{idle[ranks] / 2**20:.0f}",
                    f"{in_all / facts['nodes']:,.0f}",
                    f"{in_all / entries:.1f}",
                ]

    header = ["graph", "ranks", "ARI", "largest rank, MB", "/ entrain's", "idle rank, MB", "bytes a node", "an entry"]
    print_table(header, rows())


def speed(names: Sequence[str], _threads: int) -> None:
    """entrain-mpi's time on one core, beside mcl's and entrain's"""

    def rows() -> Iterator[list[object]]:
        for name in names or ["families-3000", "social-2000"]:
            graph = graph_file(name)
            seconds = _run(graph, 1)[1]["seconds"]
            peer = measure(["mcl", *mcl_arguments(graph, 2, 1)]).seconds
            alone = measure(entrain_command(graph, "-m", "mcl", "--backend", "cpu", "-t", 1)).seconds
            yield [name, f"{seconds:.1f}", f"{seconds / peer:.2f}", f"{seconds / alone:.1f}"]

    print_table(["graph", "seconds", "/ mcl's", "/ entrain's"], rows())
