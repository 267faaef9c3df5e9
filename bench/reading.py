"""Reading one graph in each format, beside igraph."""

import gzip
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import igraph

from bench.against_mcl import typical_run
from bench.graphs import graph_file
from bench.measure import ENTRAIN, measure, print_table

# Prints the time of the call alone, so igraph is not charged for starting Python.
IGRAPH = """import igraph, sys, time
start = time.perf_counter()
igraph.Graph.Read(sys.argv[1], format=sys.argv[2])
print(time.perf_counter() - start)"""


def _files(edge_list: Path, folder: Path) -> Iterator[tuple[str, Path, str | None]]:
    """Each with the name of igraph's reader, if it has one."""
    yield "edge list", edge_list, "ncol"
    path, content = folder / "graph", edge_list.read_bytes()
    path.write_bytes(gzip.compress(content, 1))
    yield "edge list, gzip", path, None
    path.write_bytes(b"source,target,weight\n" + content.replace(b"\t", b","))
    yield "CSV", path, None
    graph = igraph.Graph.Read_Ncol(str(edge_list), directed=False)
    for name in "Pajek", "GML", "GraphML":
        graph.write(str(path), format=name.lower())
        yield name, path, name.lower()


def formats(names: Sequence[str], threads: int) -> None:
    """The time to read each format, beside igraph; and beside another build, if ENTRAIN_BASELINE names one."""
    baseline = os.environ.get("ENTRAIN_BASELINE")

    def rows(name: str, folder: Path) -> Iterator[list[object]]:
        for kind, path, reader in _files(graph_file(name), folder):
            arguments: list[object] = ["info", path, "--json", "-t", threads]
            ours = typical_run([ENTRAIN, *arguments])
            row: list[object] = [name, json.loads(ours.output)["edges"], kind, f"{ours.seconds:.3f}", "", "", ""]
            if reader:
                theirs = float(measure([sys.executable, "-c", IGRAPH, path, reader]).output)
                row[4:6] = f"{theirs:.2f}", f"{theirs / ours.seconds:.1f}x"
            if baseline and kind.startswith("edge list"):
                row[6] = f"{typical_run([baseline, *arguments]).seconds:.3f}"
            yield row

    with tempfile.TemporaryDirectory() as folder:
        header = ["graph", "edges", "format", "Entrain s", "igraph s", "ratio", "baseline s"]
        print_table(header, (row for name in names or ["families-20000"] for row in rows(name, Path(folder))))
