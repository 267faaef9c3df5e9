"""MCL with a quarter of a GPU's memory, and on several GPUs, by the emulator's counts."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from bench.gpu import emulated
from bench.graphs import graph_file
from bench.measure import ENTRAIN, print_table

ENTRY_BYTES = 8


def _counted(graph: Path, devices: int, *options: object) -> tuple[str, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report"
        command = [
            ENTRAIN,
            "cluster",
            graph,
            "-q",
            "-m",
            "mcl",
            "--backend",
            "cuda",
            "--output-format",
            "json",
            *options,
        ]
        environment = {**os.environ, **emulated(races=0, devices=devices, report=report)}
        output = subprocess.check_output(list(map(str, command)), env=environment, text=True)
        return output, json.loads(report.read_text())


def sharing(names: Sequence[str], _threads: int) -> None:
    """the bus traffic and the balance of MCL past one GPU's memory, and on several"""

    def rows() -> Iterator[list[object]]:
        for name in names or ["collins2007.txt.gz", "families-3000"]:
            graph = graph_file(name)
            expected, free = _counted(graph, 1)
            entries = sum(json.loads(expected)["trace"]["entries"])
            cases = {"a quarter of the memory": _counted(graph, 1, "--device-memory", free["peak_bytes"] // 4)}
            cases |= {f"{count} GPUs": _counted(graph, count, "--device", "all") for count in (2, 3)}
            for case, (output, report) in cases.items():
                work = [device["warp_instructions"] for device in report["devices"]]
                yield [
                    name,
                    case,
                    "yes" if output == expected else "NO",
                    f"{(report['bytes_to_device'] + report['bytes_to_host']) / ENTRY_BYTES / entries:.2f}",
                    f"{sum(work) / free['warp_instructions']:.2f}",
                    f"{max(work) * len(work) / sum(work):.2f}",
                ]

    print_table(["graph", "with", "same bytes", "crossings", "work / a free run's", "busiest / mean"], rows())
