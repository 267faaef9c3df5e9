"""The CUDA engine: timed on a real GPU, or counted on the emulator where there is none."""

import functools
import json
import random
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bench.against_mcl import SPEED_GRAPHS, our_mcl, typical_run
from bench.graphs import ROOT, graph_file
from bench.measure import (
    ENTRAIN,
    Clusters,
    agreement,
    entrain_command,
    mcl_arguments,
    measure,
    parse_clusters,
    print_table,
)

EMULATOR = ROOT / "build" / "release" / "emulator"
EXPANSIONS = ("auto", "fused", "cusparse")
INFLATIONS = (1.4, 2, 4)
COUNTED_GRAPHS = ["CA-GrQc.txt.gz", "CA-HepTh.txt.gz", "families-3000"]
SHARED_KB = {"facebook_pages": 48}  # so little that its columns are wide
SCALABLE_GRAPHS = {
    "flow-merge": ["openflights", "facebook_pages"],
    "mlrmcl": ["openflights", "social-3000"],
    "rsgc": ["openflights", "social-3000"],
    "ocr-hk": ["openflights", "social-3000"],
}

# What an A100 can do in a second, by its data sheet.
A100_RATES = {"warp_instructions": 609e9, "shared_wavefronts": 152e9, "global_sectors": 49e9}
SECONDS_PER_CALL = 5e-6


@functools.cache
def has_real_gpu() -> bool:
    gpus = json.loads(measure([ENTRAIN, "devices", "--json"]).output)["gpus"]
    return any(gpu["problem"] is None for gpu in gpus)


def has_emulator() -> bool:
    return (EMULATOR / "libcudart.so").exists()


def emulated(**settings: object) -> dict[str, str]:
    """The environment that runs a program on the emulator; seed=2 sets CUDA_EMULATOR_SEED."""
    return {"LD_LIBRARY_PATH": str(EMULATOR)} | {f"CUDA_EMULATOR_{k.upper()}": str(v) for k, v in settings.items()}


def on_gpu(name: str, inflation: float, *options: object) -> list[object]:
    return entrain_command(graph_file(name), "-m", "mcl", "-I", inflation, "--backend", "cuda", *options)


def count_work(command: Sequence[object], **settings: object) -> dict[str, Any]:
    """The emulator's counters and the run's summary, with what it printed as "output"."""
    with tempfile.TemporaryDirectory() as folder:
        report, summary = Path(folder, "report"), Path(folder, "summary")
        run = measure([*command, "--summary", summary], env=emulated(races=0, report=report, **settings))
        return {**json.loads(summary.read_text()), **json.loads(report.read_text()), "output": run.output}


def lanes_busy(work: dict[str, Any]) -> float:
    return float(work["thread_instructions"] / work["warp_instructions"])


def _counted_row(name: str) -> list[str]:
    shared_kb = SHARED_KB.get(name, 99)
    work = count_work(on_gpu(name, 2), shared_kb=shared_kb)
    theirs = parse_clusters(measure(["mcl", *mcl_arguments(graph_file(name), 2, 1)]).output)
    counts = (f"{work[key]:.2e}" for key in A100_RATES)
    ari = agreement(parse_clusters(work["output"]), theirs)
    return [name, f"{shared_kb} KB", *counts, str(work["spgemm_products"]), f"{lanes_busy(work):.0f}", f"{ari:.6f}"]


def _timed_row(name: str, threads: int) -> list[str]:
    theirs = typical_run(["mcl", *mcl_arguments(graph_file(name), 2, threads)])
    cpu = typical_run(our_mcl(name, 2, threads))
    gpu = typical_run(on_gpu(name, 2, "-t", threads))
    ari = agreement(parse_clusters(gpu.output), parse_clusters(theirs.output))
    ratios = [f"{peer.seconds / gpu.seconds:.1f}x" for peer in (theirs, cpu)]
    return [name, f"{gpu.seconds:.2f}", *ratios, f"{ari:.6f}"]


def work(names: Sequence[str], threads: int) -> None:
    """MCL on a GPU beside mcl and the CPU engine; without a GPU, its counted work."""
    if has_real_gpu():
        rows = (_timed_row(name, threads) for name in names or SPEED_GRAPHS)
        print_table(["graph", "GPU s", "against mcl", "against cpu", "ARI"], rows)
        return
    print("No GPU: these are the emulator's counts.\n")
    counts = [key.replace("_", " ") for key in A100_RATES]
    header = ["graph", "shared memory", *counts, "products in cuSPARSE", "lanes busy", "ARI against mcl"]
    print_table(header, map(_counted_row, names or [*COUNTED_GRAPHS, *SHARED_KB]))


def same_clusters(names: Sequence[str], threads: int) -> None:
    """Agreement of each --expansion with mcl, on a GPU or else on the emulator."""
    environment = {} if has_real_gpu() else emulated(races=0)

    def row(name: str, inflation: float) -> list[object]:
        theirs = parse_clusters(measure(["mcl", *mcl_arguments(graph_file(name), inflation, threads)]).output)
        runs = (measure(on_gpu(name, inflation, "--expansion", way), env=environment) for way in EXPANSIONS)
        found = (parse_clusters(run.output) for run in runs)
        return [
            name,
            inflation,
            *("identical" if ours == theirs else f"{agreement(ours, theirs):.6f}" for ours in found),
        ]

    rows = (row(name, inflation) for name in names or COUNTED_GRAPHS for inflation in INFLATIONS)
    print_table(["graph", "-I", *EXPANSIONS], rows)


def many_components(names: Sequence[str], threads: int) -> None:
    """MCL on a million nodes in trees of 2 to 5 beside mcl, on a GPU or else on the emulator."""
    rng = random.Random(1)
    nodes = 0
    theirs: Clusters = []
    with tempfile.TemporaryDirectory() as folder:
        whole, part = Path(folder, "whole.abc"), Path(folder, "part.abc")
        # mcl's time grows with the square of the cluster count, so it gets the components in a hundred lots.
        for end in range(10_000, 1_000_001, 10_000):
            lines = []
            while nodes < end:
                size = rng.randint(2, 5)
                for at in range(1, size):
                    lines.append(f"{nodes + at}\t{nodes + rng.randrange(at)}\t{rng.uniform(0.2, 1):.3f}\n")
                nodes += size
            part.write_text("".join(lines))
            theirs += parse_clusters(measure(["mcl", *mcl_arguments(part, 2, 1)]).output)
            with whole.open("a") as file:
                file.writelines(lines)
        command = entrain_command(whole, "-m", "mcl", "--backend", "cuda")
        ours = parse_clusters(measure(command, env={} if has_real_gpu() else emulated(races=0)).output)
    row = [nodes, len(ours), len(theirs), f"{agreement(ours, theirs):.6f}"]
    print_table(["nodes", "clusters", "mcl's", "ARI"], [row])


def scalable_methods(names: Sequence[str], threads: int) -> None:
    """The other methods on the emulator: counted work for each edge, and agreement with the CPU engine."""

    def row(method: str, name: str) -> list[object]:
        work = count_work(entrain_command(graph_file(name), "-m", method, "--backend", "cuda"))
        on_cpu = measure(entrain_command(graph_file(name), "-m", method, "--backend", "cpu", "-t", threads))
        ari = agreement(parse_clusters(work["output"]), parse_clusters(on_cpu.output))
        per_edge = f"{work['warp_instructions'] / work['edges']:.0f}"
        return [method, name, work["iterations"], per_edge, f"{lanes_busy(work):.1f}", f"{ari:.4f}"]

    header = ["method", "graph", "iterations", "warp instructions an edge", "lanes busy", "ARI against cpu"]
    print_table(header, (row(method, name) for method, own in SCALABLE_GRAPHS.items() for name in names or own))
