from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from entrain import _core
from entrain._calls import watched
from entrain._graphs import existing_path, is_path, load
from entrain._groups import grouping
from entrain._options import CLUSTER_OPTIONS, SCORE_OPTIONS, check_names, job_of, takes
from entrain._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from entrain._keywords import ClusterOptions, ScoreOptions

# The options of score() that name a file of groups, or hold the groups themselves.
GROUP_OPTIONS = [
    name for name, option in SCORE_OPTIONS.items() if option.group == "Scoring" and option.placeholder == "FILE"
]


def _given(options: Mapping[str, object]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


@takes(CLUSTER_OPTIONS)
def cluster(graph: object, **options: Unpack[ClusterOptions]) -> Result:
    """Finds the clusters of a graph.

    The graph is a path, a square matrix (sparse, dense or a labelled frame), an array with an edge in each row, a tuple
    of arrays (sources, targets[, weights]), a list of edges, an edge table of pandas, Polars or Arrow, an AnnData, or a
    NetworkX or igraph graph.
    """
    check_names("cluster", CLUSTER_OPTIONS, options)
    keywords = _given(options)
    job = job_of(keywords)
    loaded = load(graph, keywords, job)
    return Result(loaded, watched(lambda watch: _core.run_job(job, loaded.core, watch), job.quiet))


@takes(SCORE_OPTIONS)
def score(graph: object, clusters: object, **options: Unpack[ScoreOptions]) -> dict[str, Any]:
    """Measures a clustering of a graph, and returns what `entrain score --json` prints.

    The graph is anything that cluster() takes. `clusters`, `truth`, `complexes` and `annotations` are each a path, a
    Result, a label for each node in order, a dict or pandas Series from node to label, or a list or dict of groups.
    """
    check_names("score", SCORE_OPTIONS, options)
    keywords = _given(options)
    groups = {"clusters": clusters} | {name: keywords.pop(name) for name in GROUP_OPTIONS if name in keywords}
    paths = {name: existing_path(value) if is_path(value) else f"<{name}>".encode() for name, value in groups.items()}
    job = job_of(keywords | {name: path for name, path in paths.items() if name != "clusters"})
    loaded = load(graph, keywords, job)
    given = {
        # As for files, label_column is for what the clusters are compared with, if there is any.
        f"<{name}>": grouping(value, loaded.names, name, {} if name == "clusters" and len(groups) > 1 else keywords)
        for name, value in groups.items()
        if not is_path(value)
    }
    text = watched(lambda watch: _core.score(job, loaded.core, paths["clusters"], given, watch), job.quiet)
    return dict(json.loads(text))


def devices() -> dict[str, Any]:
    """What `entrain devices --json` prints: the processor and the GPUs, or why there is none."""
    return dict(json.loads(_core.devices()))
