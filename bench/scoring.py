"""Clusters of the named benchmark graphs, and `entrain score` on them."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import igraph

from bench.graphs import DATA, graph_file, manifest
from bench.measure import ENTRAIN, Clusters, entrain_command, measure, parse_clusters


def scores(name: str, clusters: Clusters, *against: object) -> dict[str, Any]:
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("".join(f"{node}\t{label}\n" for label, nodes in enumerate(clusters) for node in nodes))
        file.flush()
        command = [ENTRAIN, "score", graph_file(name), file.name, "--clusters-format", "labels", "--json", *against]
        return dict(json.loads(measure(command).output))


def truth_of(name: str) -> Path:
    if name in manifest():
        return DATA / manifest()[name]["truth"].split(",")[0]
    return graph_file(name).with_suffix(".truth.tsv")


def ours(name: str, *options: object) -> Clusters:
    return parse_clusters(measure(entrain_command(graph_file(name), *options)).output)


def named(graph: igraph.Graph, labels: Sequence[int]) -> Clusters:
    clusters: dict[int, list[str]] = {}
    for node, label in zip(graph.vs["name"], labels, strict=True):
        clusters.setdefault(label, []).append(node)
    return list(clusters.values())
