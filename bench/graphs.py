"""The benchmark graphs, as plain files that Entrain and its peers can all read."""

import csv
import gzip
import math
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import igraph

from bench.make_graph import write_graph

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("ENTRAIN_DATA", ROOT.parent / "shared" / "data"))
CACHE = ROOT / "build" / "graphs"

Edge = tuple[str, str, float]


def manifest() -> dict[str, dict[str, str]]:
    """The rows of the public graphs by file name; none if the data is absent."""
    if not (DATA / "manifest.tsv").exists():
        return {}
    with open(DATA / "manifest.tsv") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {Path(row["path"]).name: row for row in rows if row["path"].startswith("graphs/")}


def graph_file(name: str) -> Path:
    """An .abc or .mci file for a public graph's file name, or for a name such as social-20000 or social-20000-mu0.5."""
    path = CACHE / f"{name}.abc"
    CACHE.mkdir(parents=True, exist_ok=True)
    if generated := re.fullmatch(r"(social|families)-(\d+)(?:-mu([\d.]+))?", name):
        if not (CACHE / f"{name}.truth.tsv").exists():
            write_graph(generated[1], int(generated[2]), CACHE / name, float(generated[3] or 0.3))
        return path
    if (real := DATA / "real" / f"{name}.abc.gz").exists():
        return _cached(path, lambda: gzip.decompress(real.read_bytes()).decode())
    if name not in manifest():
        raise SystemExit(f"no graph is named {name}; public graphs are looked for in {DATA} (set ENTRAIN_DATA)")
    source, kind = DATA / manifest()[name]["path"], manifest()[name]["format"]
    if kind == "mci":
        return source
    return _cached(path, lambda: "".join(f"{a}\t{b}\t{weight:.9g}\n" for a, b, weight in _edges(source, kind)))


def _cached(path: Path, text: Callable[[], str]) -> Path:
    if not path.exists():
        partial = path.with_suffix(f".{os.getpid()}")  # tests run side by side
        partial.write_text(text())
        partial.replace(path)
    return path


def _edges(source: Path, kind: str) -> Iterator[Edge]:
    content = gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes()
    lines = content.decode("latin-1").splitlines()
    if kind == "gml":
        return _gml_edges(content)
    if kind.startswith("pajek"):
        return _pajek_edges(lines)
    rows = [line.split("\t") if "\t" in line else line.split() for line in lines if line.strip()]
    rows = [row for row in rows[kind in ("mitab", "edgelist-header") :] if not row[0].startswith(("#", "//"))]
    if kind == "blast6":
        return ((row[0], row[1], _neg_log10(float(row[10]))) for row in rows)
    if kind != "abc":
        return ((row[0], row[1], 1) for row in rows)
    e_values = max(float(row[2]) for row in rows) < 0.1
    return ((row[0], row[1], _neg_log10(float(row[2])) if e_values else float(row[2])) for row in rows)


def _neg_log10(e_value: float) -> float:
    return max(0.0, -math.log10(max(e_value, 1e-200)))


def _gml_edges(content: bytes) -> Iterator[Edge]:
    with tempfile.NamedTemporaryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        Path(file.name).write_bytes(content)
        graph = igraph.Graph.Read_GML(file.name)
    names = graph.vs["label"] if "label" in graph.vs.attributes() else [int(number) for number in graph.vs["id"]]
    names = [str(int(name)) if isinstance(name, float) else str(name) for name in names]
    weights = graph.es["value"] if "value" in graph.es.attributes() else [1] * graph.ecount()
    return ((names[a], names[b], weight) for (a, b), weight in zip(graph.get_edgelist(), weights, strict=True))


def _pajek_edges(lines: list[str]) -> Iterator[Edge]:
    """Nodes go by their labels where those are all distinct, and else by their numbers."""
    section = ""
    labels: dict[str, str] = {}
    edges: list[Edge] = []
    for line in lines:
        words = line.split()
        if line.startswith("*"):
            section = words[0].lower()
        elif not words or line.startswith("%"):
            continue
        elif section == "*vertices" and '"' in line:
            labels[words[0]] = line.split('"')[1]
        elif section in ("*arcs", "*edges"):
            edges.append((words[0], words[1], float(words[2]) if len(words) > 2 else 1))
        elif section in ("*arcslist", "*edgeslist"):
            edges.extend((words[0], word, 1) for word in words[1:])
    names = labels if len(set(labels.values())) == len(labels) else {}
    return ((names.get(a, a), names.get(b, b), weight) for a, b, weight in edges)
