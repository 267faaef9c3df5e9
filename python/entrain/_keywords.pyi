# Written by python/make_keywords.py.
# ruff: noqa: E501
# fmt: off
from collections.abc import Iterable
from os import PathLike
from typing import Literal, TypedDict

class ClusterOptions(TypedDict, total=False):
    format: Literal["auto", "edgelist", "csv", "tsv", "matrix", "mtx", "metis", "gml", "graphml", "xgmml", "pajek", "sif", "dimacs", "lgl", "adjlist", "string", "mitab", "konect", "blast", "mcl-abc", "mci", "phylip", "npz"] | None
    header: Literal["auto", "yes", "no"] | bool | None
    source_column: str | int | None
    target_column: str | int | None
    weight_column: str | int | None
    transform: Literal["auto", "none", "neg-log10", "distance"] | None
    max_distance: float | None
    min_weight: float | None
    max_weight: float | None
    direction: Literal["auto", "undirected", "directed"] | None
    repeats: Literal["max", "min", "sum", "mean"] | None
    largest_component: bool | None
    max_neighbours: int | None
    tab: str | PathLike[str] | None
    node_names: str | int | None
    delimiter: Literal["auto", "tab", "space", "comma", "semicolon", "pipe"] | None
    decimal: Literal["auto", "point", "comma"] | None
    encoding: str | int | None
    method: Literal["flow-merge", "mlrmcl", "mcl", "rmcl", "rsgc", "ocr", "ocr-hk"] | None
    preset: Literal["default", "paper"] | None
    seed: int | None
    resolution: float | str | Iterable[float] | None
    clusters: int | None
    inflation: float | str | Iterable[float] | None
    balance: float | None
    depth: int | None
    scheme: int | None
    cutoff: float | None
    select: int | None
    recover: int | None
    recover_percent: float | None
    outliers: Literal["flag", "apart"] | None
    polish: Literal["auto", "yes", "no"] | bool | None
    runs: int | None
    max_iterations: int | None
    backend: Literal["auto", "cuda", "cpu", "reference"] | None
    threads: int | None
    memory: str | int | None
    checkpoint: str | PathLike[str] | None
    device: float | str | Iterable[float] | None
    device_memory: str | int | None
    expansion: Literal["auto", "fused", "cusparse"] | None
    output: str | PathLike[str] | None
    output_format: Literal["labels", "clusters", "mci", "csv", "json", "graphml"] | None
    summary: str | PathLike[str] | None
    report: str | PathLike[str] | None
    quiet: bool | None

class ScoreOptions(TypedDict, total=False):
    format: Literal["auto", "edgelist", "csv", "tsv", "matrix", "mtx", "metis", "gml", "graphml", "xgmml", "pajek", "sif", "dimacs", "lgl", "adjlist", "string", "mitab", "konect", "blast", "mcl-abc", "mci", "phylip", "npz"] | None
    header: Literal["auto", "yes", "no"] | bool | None
    source_column: str | int | None
    target_column: str | int | None
    weight_column: str | int | None
    transform: Literal["auto", "none", "neg-log10", "distance"] | None
    max_distance: float | None
    min_weight: float | None
    max_weight: float | None
    direction: Literal["auto", "undirected", "directed"] | None
    repeats: Literal["max", "min", "sum", "mean"] | None
    largest_component: bool | None
    max_neighbours: int | None
    tab: str | PathLike[str] | None
    node_names: str | int | None
    delimiter: Literal["auto", "tab", "space", "comma", "semicolon", "pipe"] | None
    decimal: Literal["auto", "point", "comma"] | None
    encoding: str | int | None
    threads: int | None
    quiet: bool | None
    clusters_format: Literal["auto", "labels", "clusters"] | None
    label_column: str | int | None
    truth: object
    complexes: object
    annotations: object

class EstimatorOptions(TypedDict, total=False):
    max_distance: float | None
    min_weight: float | None
    repeats: Literal["max", "min", "sum", "mean"] | None
    method: Literal["flow-merge", "mlrmcl", "mcl", "rmcl", "rsgc", "ocr", "ocr-hk"] | None
    preset: Literal["default", "paper"] | None
    seed: int | None
    resolution: float | str | Iterable[float] | None
    clusters: int | None
    inflation: float | str | Iterable[float] | None
    balance: float | None
    depth: int | None
    scheme: int | None
    cutoff: float | None
    select: int | None
    recover: int | None
    recover_percent: float | None
    outliers: Literal["flag", "apart"] | None
    polish: Literal["auto", "yes", "no"] | bool | None
    runs: int | None
    max_iterations: int | None
    backend: Literal["auto", "cuda", "cpu", "reference"] | None
    threads: int | None
    memory: str | int | None
    checkpoint: str | PathLike[str] | None
    device: float | str | Iterable[float] | None
    device_memory: str | int | None
    expansion: Literal["auto", "fused", "cusparse"] | None
