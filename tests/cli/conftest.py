import json
from types import SimpleNamespace

import igraph
import pytest


@pytest.fixture
def read(entrain, tmp_path):
    """The graph that the command makes of some content in a file with no extension, as igraph reads it back."""

    def run(content, *flags):
        (tmp_path / "g").write_bytes(content if isinstance(content, bytes) else content.encode())
        outputs = ["--output-format", "graphml", "-o", "out.graphml", "--summary", "summary.json"]
        done = entrain("cluster", "g", "-m", "mcl", "-t", 1, "--backend", "cpu", *outputs, *flags)
        graph = igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml"))
        names = graph.vs["name"]
        edges = {frozenset((names[edge.source], names[edge.target])): edge["weight"] for edge in graph.es}
        parts = sorted(f"{'-'.join(sorted(pair))}:{weight:g}" for pair, weight in edges.items())
        parts += [node["name"] for node in graph.vs if node.degree() == 0]
        info = json.loads((tmp_path / "summary.json").read_text())
        return SimpleNamespace(graph=graph, names=names, edges=edges, drawn=" ".join(parts), info=info, log=done.stderr)

    return run
